"""In free text only what is certainly them is replaced, and the rest is listed."""

import base64
import json

import pytest

from scheduler.model import warning_messages
from scheduler.model.warning_messages import Conduct, Lookalikes
from shared.personal import Holds
from tests.support.builders import event
from worker.erasure.identity import Identity
from worker.erasure.scrubbing import Scrubber
from worker.erasure.stored_models import ENVELOPE

GONE = "erased-0000abcd"
MARK = Identity("mark", {"Mark Price", "mp@example.invalid"}, colleagues={"mw": {"Mark Wu"}, "mps": {"Mark Price-Sun"}})
ANN = Identity("ann", {"Ann"}, colleagues={"ann.lee": {"Ann Lee"}}, token_holders={"Ann Boss"})
NAMESAKE = Identity("al1", {"Ann Lee"}, colleagues={"al2": {"Ann Lee"}})
ZOE = Identity("zq.1234", {"Zoë de Quillon"})


def scrubbed(identity, text, holds=Holds.PROSE, also=()):
    """With whether it is listed."""
    scrubber = Scrubber(identity, GONE, also)
    return scrubber.text(holds, text, "title").replace(GONE, "#"), bool(scrubber.findings.doubts)


@pytest.mark.parametrize(
    ("identity", "text", "after"),
    [
        (MARK, "Ask Mark Price.", "Ask #."),
        (MARK, "MARK PRICE's (MP@example.invalid)", "#'s (#)"),
        (MARK, "Mark Wu and Mark Price, not Mark Price-Sun", "Mark Wu and #, not Mark Price-Sun"),
        (ZOE, "/phones/zq.1234", "/phones/#"),
        (ZOE, "Zoe\u0308 de Quillon", "#"),
        (Identity("Ann Lee"), "for Ann Lee", "for #"),
    ],
)
def test_what_is_certainly_them_is_replaced(identity, text, after):
    assert scrubbed(identity, text) == (after, False)


@pytest.mark.parametrize(
    ("identity", "text"),
    [
        *((MARK, text) for text in ("mark to market", "the mark price", "Ask Price", "Price, Mark", "MarkPrice")),
        *((MARK, text) for text in ("mprice", "price_review", "xmp@example.invalid Mark", "Mark Price-Jones")),
        *((ZOE, text) for text in ("Zoe", "QUILLON", "zq.1234.old")),
        (ANN, "ann.smith"),
        (NAMESAKE, "Ask Ann Lee"),
        (Identity("mk"), "ask MK"),
        (Identity("007"), "CHK-007"),
        (Identity("fund1", is_also_a_key=True), "close fund1"),
        (Identity("y", {"山田太郎"}), "山田太郎さんに確認"),
    ],
)
def test_what_may_be_them_is_left_and_listed(identity, text):
    assert scrubbed(identity, text) == (text, True)


@pytest.mark.parametrize(
    ("identity", "text"),
    [
        *((MARK, text) for text in ("market prices", "Ask Mark Wu", "benchmark")),
        *((ANN, text) for text in ("ann.lee", "Ask Ann Lee and Ann Boss", "annual planning")),
        (ZOE, "fonds de roulement"),
        (Identity("007"), "10075"),
        (Identity("erased"), GONE),
    ],
)
def test_other_words_and_people_are_neither_touched_nor_listed(identity, text):
    assert scrubbed(identity, text) == (text.replace(GONE, "#"), False)


def test_a_funds_name_and_an_id_are_listed_even_with_their_full_name_and_only_the_name_can_be_replaced():
    text = "Mark Price Trust"
    assert scrubbed(MARK, text, Holds.LABEL) == scrubbed(MARK, text, Holds.KEY, ["Price"]) == (text, True)
    assert scrubbed(MARK, text, Holds.LABEL, ["Price"]) == ("# Trust", False)


def test_a_word_that_is_chosen_spares_colleagues():
    assert scrubbed(ANN, "Ann, not Ann Lee or ann.lee", also=["ann"]) == ("#, not Ann Lee or ann.lee", False)
    assert scrubbed(MARK, "Price, Mark: mark to market", also=["Price"]) == ("#: mark to market", True)
    assert scrubbed(MARK, "Ask Marky", also=["Marky"]) == ("Ask #", False)


def test_a_sender_is_them_unless_someone_else_is_called_the_same():
    assert scrubbed(ANN, "Ann", Holds.SENDER) == ("#", False)
    assert scrubbed(NAMESAKE, "Ann Lee", Holds.SENDER) == ("Ann Lee", True)


@pytest.mark.parametrize("who", ["mark", "a", "1", "o'neil", "by", "x.y"])
def test_a_warning_reads_as_if_it_had_been_about_the_pseudonym_though_a_task_has_their_id(who):
    def messages(analyst):
        pairs = [Conduct(who, [analyst, "bo"]), Conduct("zz", ["bo", analyst])]
        alike = [Lookalikes("analysts", analyst, "Bo"), Lookalikes("analysts", "Bo", analyst)]
        alike += [Lookalikes("types", who, "other", analyst)]
        made = [
            *(
                warning_messages.about_conduct(code, [Conduct(who, [analyst])], lambda task: None)
                for code in ("not_started", "silent")
            ),
            warning_messages.about_conduct("two_working", pairs, lambda task: None),
            warning_messages.overload(3600, [who], lambda task: None, 0, ["bo", analyst], [analyst, "bo"]),
            warning_messages.similar_names(alike),
        ]
        return [warning.message for warning in made]

    scrubber = Scrubber(Identity(who), GONE)
    after = [scrubber.text(Holds.MESSAGE, message, "message") for message in messages(who)]
    assert [each.replace(f'"{GONE}"', f"'{GONE}'") for each in after] == messages(GONE)


def after(document, identity=MARK, encoded=lambda text: text.encode()):
    stored = Scrubber(identity, GONE).document(ENVELOPE, encoded(json.dumps(document)))
    return json.loads(stored)


def test_an_event_is_reached_however_it_was_written():
    declined = event("task.declined", id="mark", analyst="mark", reason="migraine")
    left = {"id": "mark", "analyst": GONE}
    assert (
        after(declined, encoded=lambda text: text.replace('"mark"', r'"m\u0061rk"').encode("utf-8-sig"))["data"] == left
    )
    assert after(declined | {"type": "evenhand.task.decline"})["data"] == left
    assert after([declined])[0]["data"] == left
    in_base64 = declined | {
        "data": None,
        "data_base64": base64.b64encode(json.dumps(declined["data"]).encode()).decode(),
    }
    assert after(in_base64) == declined | {"data": left}
    assert after(event("task.pinned", id=7, analyst=7), Identity("7"))["data"] == {"id": 7, "analyst": GONE}
    odd = after(event("task.updated", id="x", not_by="mark", priority="Mark Price", notes={"Mark Price": ["\ud800"]}))
    assert odd["data"] == {"id": "x", "not_by": GONE, "priority": GONE, "notes": {GONE: ["\ud800"]}}


def test_a_colleagues_reason_stays():
    theirs = event("task.declined", id="x", analyst="mw", reason="Mark Price has it")
    assert after(theirs)["data"]["reason"] == f"{GONE} has it"
