"""An example of each command, for the foot of its help."""

_EXAMPLES = {
    "up": "up --data /var/lib/evenhand --port 8000",
    "demo": "demo --seconds 20",
    "worker": "worker --redis-url redis://127.0.0.1:6379",
    "api": "api --redis-url redis://127.0.0.1:6379 --port 8000",
    "send": "send nav rota.xlsx jira.csv --timezone Europe/London",
    "undo": "undo nav 5f1c09d2b7aa",
    "plan": "plan nav",
    "watch": "watch nav --after 120",
    "rejected": "rejected nav --events > to-correct.jsonl",
    "ignored": "ignored nav",
    "learned": "learned nav",
    "history": "history nav CHK-1042",
    "report": "report nav --date 2026-03-02 --out monday.xlsx",
    "trends": "trends nav --weeks 26 --plot trends.png",
    "archive": "archive verify",
    "archive verify": "archive verify nav --archive copy.sqlite",
    "erase": "erase nav 007",
    "solve": "solve --types types.csv --analysts rota.csv --tasks tasks.csv",
    "learn": "learn toggl.csv --team nav",
    "simulate": "simulate --load 1.2 --add-analysts 1",
    "export": "export nav nav.jsonl",
    "import": "import nav nav.jsonl --restored",
    "team": "team list",
    "team list": "team list --json",
    "team delete": "team delete nav --yes",
    "token": "token add nav --role producer",
    "token add": "token add nav --role analyst --analyst 007",
    "token list": "token list nav",
    "token remove": "token remove nav 3fa9c2e01b",
    "webhook": "webhook list nav",
    "webhook add": "webhook add nav https://example.com/hooks/evenhand",
    "webhook list": "webhook list nav",
    "webhook resume": "webhook resume nav",
    "webhook remove": "webhook remove nav https://example.com/hooks/evenhand",
}


def example_of(command: str) -> str:
    return f"\b\nExample:\n  evenhand {_EXAMPLES[command]}"  # \b keeps the lines from being joined
