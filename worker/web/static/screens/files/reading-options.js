// How a file's dates, numbers and words are read.

import { field, form, guarded, h, input, select } from "../../lib/dom.js";

/** @param {Sent.Reading} reading @param {Page.Upload} upload @param {() => Promise<void>} preview */
export function drawOptions({ errors, notices }, upload, preview) {
  /** @param {Element} control @param {Partial<Page.Upload>} changes */
  const change = (control, changes) =>
    guarded(control, () => {
      Object.assign(upload, changes);
      return preview();
    });
  /**
   * @param {string} label
   * @param {keyof Page.Upload} key
   * @param {Page.Option[]} options
   * @param {(value: string) => unknown} read
   */
  const choice = (label, key, options, read) =>
    field(
      label,
      select(key, options, String(upload[key] ?? ""), {
        "data-key": key,
        onchange: ({ target }) => change(target, { [key]: target.value ? read(target.value) : null }),
      }),
    );
  /** @param {string} label @param {keyof Page.Upload} key @param {Page.Attributes} [attributes] */
  const typed = (label, key, attributes) =>
    field(
      label,
      input(key, {
        value: upload[key],
        "data-key": key,
        onchange: ({ target }) => change(target, { [key]: target.value }),
        ...attributes,
      }),
    );
  /** @param {Page.Values} values */
  const explain = ({ word, meaning }) => {
    upload.meanings[word] = meaning;
    return preview();
  };
  const unknown = /--means '(.*?)=/.exec([...errors, ...notices].join())?.[1];
  return h(
    "div.stack",
    {},
    h("h3", {}, "How to read it"),
    h(
      "div.fields",
      {},
      choice(
        "Dates such as 02/03",
        "day_first",
        [
          ["", "As the file shows"],
          ["true", "Day first"],
          ["false", "Month first"],
        ],
        (value) => value === "true",
      ),
      choice(
        "Numbers such as 1,800",
        "decimal",
        [
          ["", "As the file shows"],
          [".", "Decimal point"],
          [",", "Decimal comma"],
        ],
        String,
      ),
      typed("Time zone", "timezone"),
      typed("Source, if several systems send such files", "source", { maxlength: 256 }),
    ),
    Object.entries(upload.meanings).map(([word, meaning]) => h("p", {}, `${word} is read as ${meaning}.`)),
    form(
      "Read it so",
      explain,
      h(
        "div.fields",
        {},
        field("Read this word", input("word", { required: true, value: unknown })),
        field("As this, such as done, waiting, 2 or 06:00-14:00", input("meaning", { required: true })),
      ),
    ),
  );
}
