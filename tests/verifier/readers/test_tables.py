"""MathProg's CSV tables."""

import json

import pytest

from tests.support.glpk import glpsol
from tests.support.helpers import errata, errata_json, mathprog, needs
from tests.support.reading import best, messages
from verifier import InputError, load
from verifier.readers.common.text import read_source
from verifier.readers.files import parse_model
from verifier.readers.instances import own_data

MODEL = """
set ITEM; param price{ITEM} >= 0; param least{ITEM} >= 0 default 1;
table goods IN "CSV" "goods.csv": ITEM <- [item], price, least ~ minimum;
var buy{i in ITEM} >= least[i];
minimize bill: sum{i in ITEM} price[i] * buy[i];
# claim positive{i in ITEM}: buy[i] >= 0;
end;
"""
PLAIN = "item,price,note,minimum\ntea,1.5,x,2\nrye,4,y,3\n"
SAVED = {
    "plain": PLAIN.encode(),
    "comments and quotes": b'# a list\n"item",price,minimum\n\'tea\',1.5,2\n"r,""e",4,3',
    "utf-16": PLAIN.encode("utf-16"),
    "bom and crlf": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "semicolons": ("sep=;\n" + PLAIN.replace(",", ";").replace(".", ",")).encode(),
    "tabs": PLAIN.replace(",", "\t").encode(),
    "title and empty lines": ("Goods,,,\n\n" + PLAIN.replace("\n", ",\n,,,,\n")).encode(),
    "capitals": PLAIN.upper().encode(),
    "spaces": PLAIN.replace(",", " , ").encode(),
    "quoted numbers": PLAIN.replace("1.5", '"1.5"').replace("x", '"two\nlines"').encode(),
}


def saved(folder, table=PLAIN, model=MODEL):
    (folder / "m.mod").write_text(model)
    if table is not None:
        (folder / "goods.csv").write_bytes(table.encode() if isinstance(table, str) else table)
    return folder / "m.mod"


@pytest.mark.parametrize("way", SAVED)
def test_tables_as_people_save_them(tmp_path, way):
    assert best(load(saved(tmp_path, SAVED[way]))) == 15


@needs("glpsol")
def test_glpsol_agrees_on_keys_words_and_record_numbers(tmp_path):
    model = f"""
    set P dimen 2; param w{{P}} symbolic; param at{{P}}; param file symbolic := "{tmp_path}/goods";
    table t "alias" IN "CSV" file & ".csv": P <- [a, b], w, at ~ RECNO;
    var x >= sum{{(a, b) in P: a = 1}} at[a, b] * length(w[a, b]); minimize z: x; end;\n"""
    path = saved(tmp_path, '#note\nb,a,w\nu,1,abc\nu,"1",abcde\nv,1.0,2.50\n', model)
    assert best(load(path)) == glpsol("-m", path) == 1 * 3 + 3 * 3


@pytest.mark.parametrize(
    ("table", "cause", "line"),
    [
        (PLAIN.replace("minimum", "minimun"), "no column minimum", 1),
        (PLAIN.replace("note", "price"), "two columns", 1),
        (PLAIN.replace("1.5", "1,5"), "5 cell", 2),
        (PLAIN.replace(",3\n", "\n"), "3 cell", 3),
        (PLAIN.replace("1.5", ""), "not an empty cell", 2),
        (PLAIN.replace("1.5", "n/a"), "needs a number", 2),
        (PLAIN.replace("1.5", '"1,500"'), "decimals or thousands", 2),
        (PLAIN.replace(",", ";").replace("1.5", "1.500"), "decimals or thousands", 2),
        (PLAIN.replace("rye", "tea"), "given twice", 3),
        (PLAIN.replace("rye", '"rye'), "not closed", 3),
    ],
)
def test_a_bad_table_is_refused_at_its_place(tmp_path, table, cause, line):
    with pytest.raises(InputError, match=cause) as refusal:
        own_data(load(saved(tmp_path, table)))
    (finding,) = refusal.value.findings
    assert (finding.span.source.name, finding.span.line) == (str(tmp_path / "goods.csv"), line)


def test_a_missing_table_stops_only_what_needs_data(tmp_path):
    path = saved(tmp_path, None)
    for command in (["lint"], ["verify"], ["compare", path]):
        assert errata(*command, path, "--jobs", "1", "--max-size", "2")[0] == 0
    status, document = errata_json("solve", path)
    assert status == 2
    assert "goods.csv" in document["findings"][0]["message"]


def test_tables_join_a_data_file_and_give_way_to_json(tmp_path):
    text = MODEL.replace('"goods.csv"', "file").replace(
        "set ITEM;", "param file symbolic; set ITEM;"
    )
    model = load(saved(tmp_path, model=text))
    (tmp_path / "d.dat").write_text("param file := goods.csv;")
    assert best(model, tmp_path / "d.dat") == 15
    (tmp_path / "d.json").write_text(json.dumps({"file": "goods.csv", "least": {"tea": 4}}))
    assert best(model, tmp_path / "d.json") == 10
    (tmp_path / "d.dat").write_text("param file := goods.csv; set ITEM := tea;")
    with pytest.raises(InputError, match="ITEM has data already"):
        best(model, tmp_path / "d.dat")


def test_a_model_from_text_opens_no_table(tmp_path):
    """This is how `recheck` reads the models of a report."""
    path = saved(tmp_path, model=MODEL.replace("goods.csv", str(tmp_path / "goods.csv")))
    assert load(path).data
    assert parse_model(read_source(path)).data is None
    assert mathprog(path.read_text()).data is None


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"CSV"', '"ODBC"', "driver `ODBC`"),
        ("[item], price", "[item], prize", "prize is not declared"),
        ("[item]", "[item, note]", "key column"),
        ("[item], price", "[item], buy", "takes no data"),
    ],
)
def test_a_table_statement_that_does_not_fit(old, new, cause):
    (message,) = messages(MODEL.replace(old, new))
    assert cause in message


@pytest.mark.parametrize(
    ("last", "warned"), [("Total,5.5,,5", 1), ("Total,9,,9", 0), ("oat,5.5,,5", 0)]
)
def test_a_line_of_totals_gets_a_warning(tmp_path, last, warned):
    (tmp_path / "m.mod").write_text(MODEL)
    (tmp_path / "goods.csv").write_text(PLAIN + last)
    remarks = load(tmp_path / "m.mod").extras.remarks
    assert ["adds up the others" in remark.message for remark in remarks] == [True] * warned


def test_an_accent_may_be_saved_apart_from_its_letter():
    assert best("set S; var x >= card(S); minimize z: x; data; set S := cafe\u0301 tea;") == 2
