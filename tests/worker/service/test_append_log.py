import pytest

from worker.service.append_log import mend_tail

COMMAND = b"*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$5\r\nvalue\r\n"


def after_mending(folder, content):
    (logs := folder / "appendonlydir").mkdir()
    (logs / "appendonly.aof.manifest").write_text("file a.1.base.rdb seq 1 type b\nfile a.1.incr.aof seq 1 type i\n")
    (log := logs / "a.1.incr.aof").write_bytes(content)
    mend_tail(folder)
    return log.read_bytes(), [copy.read_bytes() for copy in folder.glob("*.damaged-*")]


@pytest.mark.parametrize("tail", [bytes(4096), COMMAND[:9] + bytes(99), COMMAND[:-4] + bytes(99), b"\xde\xad" * 50])
def test_a_damaged_tail_is_cut_off_and_a_copy_kept(tmp_path, tail):
    assert after_mending(tmp_path, COMMAND * 2 + tail) == (COMMAND * 2, [COMMAND * 2 + tail])


@pytest.mark.parametrize("content", [b"", COMMAND, COMMAND + bytes(99) + COMMAND + bytes(99)])
def test_a_whole_log_is_left_alone_and_so_is_damage_with_commands_after_it(tmp_path, content):
    assert after_mending(tmp_path, content) == (content, [])
