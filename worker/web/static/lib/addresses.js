// Where the service is, and which team's page this is.

export const site = new URL("../..", import.meta.url); // under whatever prefix a proxy gives
export const route = location.pathname.slice(site.pathname.length).split("/");
export const team = route[1];

/** @param {string} name */
export const teamPath = (name) => `${site.pathname}teams/${name}`;

/** @param {string} name @param {string} analyst */
export const deskPath = (name, analyst) => `${teamPath(name)}/analysts/${encodeURIComponent(analyst)}`;
