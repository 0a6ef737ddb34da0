import errno

import pandas as pd
import pytest

import forecheck as fc
from forecheck.files import FORMAT_VERSION, atomic_path, read_table, write_table


def test_a_full_disk_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "table"
    path.write_text("old")
    with pytest.raises(fc.ForecheckError, match="No space left"), atomic_path(path) as scratch:
        scratch.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_tables_carry_their_format_and_a_later_one_is_refused(tmp_path):
    path, table = tmp_path / "table.parquet", pd.DataFrame({"a": [1]})
    write_table(path, table, data="label")
    assert pd.read_parquet(path).attrs == {"format_version": FORMAT_VERSION, "data": "label"}
    write_table(path, table, format_version=FORMAT_VERSION + 1)
    with pytest.raises(fc.ForecheckError, match="later forecheck"):
        read_table(path)
