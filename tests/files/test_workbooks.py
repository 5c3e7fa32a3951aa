"""Workbooks of each kind, with merged cells, formulas and times; and code pages."""

import datetime as dt
import io
import re
import struct
import zipfile

import openpyxl
import pytest
import xlwt

from engine import InputError, load
from engine.files.reading import read_files
from engine.files.tables import tables_of
from engine.files.writing import zip_bytes
from tests.files.saved import ods_bytes, told

RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
HEADER = ["id", "x", "y", "demand"]


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        page = book.add_sheet(name)
        for number, row in enumerate(rows):
            for at, value in enumerate(row):
                if value is not None:
                    page.write(number, at, value)
    return book


def xlsx(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def xlsb_bytes(sheets, merged=(), last_row=0):
    """The least that makes a binary workbook, by Microsoft's [MS-XLSB]."""

    def record(kind, body=b""):
        sevens = ([n] if n < 128 else [n & 127 | 128, n >> 7] for n in (kind, len(body)))
        return b"".join(map(bytes, sevens)) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(at, value):
        start = struct.pack("<II", at, 0)
        return (
            record(6, start + wide(value))
            if isinstance(value, str)
            else record(5, start + struct.pack("<d", value))
        )

    parts, listed, links = {"[Content_Types].xml": b"<Types/>"}, b"", ""
    for number, (name, rows) in enumerate(sheets.items(), 1):
        body = b"".join(
            record(0, struct.pack("<I", row + (last_row if cells is rows[-1] else 0)) + bytes(13))
            + b"".join(cell(at, value) for at, value in enumerate(cells) if value is not None)
            for row, cells in enumerate(rows)
        )
        spans = b"".join(record(176, struct.pack("<4I", *span)) for span in merged)
        size = record(148, struct.pack("<4I", 0, len(rows), 0, len(rows[0])))
        parts[f"xl/worksheets/sheet{number}.bin"] = (
            record(129) + size + record(145) + body + record(146) + spans + record(130)
        )
        listed += record(156, struct.pack("<II", 0, number) + wide(f"rId{number}") + wide(name))
        links += f'<Relationship Id="rId{number}" Type="{RELATION}/worksheet" '
        links += f'Target="worksheets/sheet{number}.bin"/>'
    parts["xl/workbook.bin"] = (
        record(131) + record(143) + listed + record(144) + record(157, bytes(26)) + record(132)
    )
    parts["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>".encode()
    root = f'<Relationship Id="r" Type="{RELATION}/officeDocument" '
    parts["_rels/.rels"] = f'<Relationships>{root}Target="xl/workbook.bin"/></Relationships>'.encode()
    return zip_bytes(parts)


@pytest.mark.parametrize("kind", ["xls", "xlsb", "ods"])
def test_each_kind_of_workbook_alone_in_a_folder_or_in_a_zip(kind, tmp_path):
    write = {"xls": lambda sheets: saved(xls(sheets)), "xlsb": xlsb_bytes, "ods": ods_bytes}[kind]
    grocer = load("grocer")
    assert read_files({f"plan.{kind}": write(tables_of(grocer))}).scenario == grocer
    apart = {f"{name}.{kind}": write({"Sheet1": rows}) for name, rows in tables_of(grocer).items()}
    for name, data in apart.items():
        (tmp_path / name).write_bytes(data)
    assert load(tmp_path) == read_files({"plan.zip": zip_bytes(apart)}).scenario == grocer


def test_a_merged_cell_holds_for_all_its_rows():
    rows = [["Stores"], HEADER, ["A", 0, 0, 9], ["B", 1, 1], ["C", 2, 2], ["D", 3, 3]]
    new, old = xlsx(rows), xls({"sites": rows})
    new.active.merge_cells("D3:D5")
    new.active.merge_cells("A1:D1")
    old.get_sheet(0).merge(2, 4, 3, 3)
    spanning = {"valuetype": "float", "value": 9, "numberrowsspanned": 3}
    books = {
        "a.xlsx": saved(new),
        "a.xls": saved(old),
        "a.xlsb": xlsb_bytes({"sites": rows}, merged=[(2, 4, 3, 3)]),
        "a.ods": ods_bytes({"sites": [*rows[:2], ["A", 0, 0, spanning], *rows[3:]]}),
    }
    for name, data in books.items():
        assert [site.demand for site in read_files({name: data}).scenario.sites] == [9, 9, 9, None], name


def test_a_header_that_is_merged_over_two_rows_is_one_header():
    book = xlsx(
        [
            [*HEADER[:3], "Delivery window"],
            [None, None, None, "earliest", "latest"],
            ["A", 0, 0, "7:00", "9:00"],
        ]
    )
    tall = xlsx([HEADER, [], ["A", 0, 0, 4]])
    for span in ("A1:A2", "B1:B2", "C1:C2"):
        book.active.merge_cells(span)
        tall.active.merge_cells(span)
    book.active.merge_cells("D1:E1")
    assert [(s.id, s.latest) for s in read_files({"a.xlsx": saved(book)}).scenario.sites] == [("A", 540)]
    assert [(s.id, s.demand) for s in read_files({"a.xlsx": saved(tall)}).scenario.sites] == [("A", 4)]


def rewritten(book, change):
    with zipfile.ZipFile(io.BytesIO(saved(book))) as archive:
        return zip_bytes(
            {n: change(archive.read(n)) if "sheet1" in n else archive.read(n) for n in archive.namelist()}
        )


def test_a_formula_that_was_never_calculated_is_named():
    book = xlsx([HEADER, ["A", 0, 0, "=6*7"]])
    books = [
        rewritten(book, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", xml)),
        rewritten(book, lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")),
        ods_bytes({"sites": [HEADER, ["A", 0, 0, {"formula": "of:=6*7"}]]}),
    ]
    for data in books:
        with pytest.raises(InputError, match="sites, row 2, column D: This formula has no saved value"):
            read_files({"book": data})
    old = saved(xls({"sites": [HEADER, ["A", 0, 0, xlwt.Formula("6*7")]]}))
    assert "row 2, column D: This formula" in told(read_files({"a.xls": old}))


def test_an_error_in_an_old_workbook_is_not_a_blank():
    book = xls({"sites": [HEADER, ["A", 0, 0]]})
    book.get_sheet(0).row(1).set_cell_error(3, "#DIV/0!")
    with pytest.raises(InputError, match="row 2, column demand"):
        read_files({"a.xls": saved(book)})


@pytest.mark.parametrize("form", ["h:mm", "[h]:mm"])
def test_times_past_midnight_and_lengths_of_time(form):
    rows = [["id", "x", "y", "latest", "service time"], ["A", 0, 0]]
    new, old = xlsx(rows), xls({"sites": rows})
    for at, days in ((3, 25 / 24), (4, 15 / 1440)):
        new.active.cell(2, at + 1, days).number_format = form
        old.get_sheet(0).write(1, at, days, xlwt.easyxf(num_format_str=form))
    times = [{"valuetype": "time", "timevalue": value} for value in ("PT25H00M00S", "PT00H15M00S")]
    for data in (saved(new), saved(old), ods_bytes({"sites": [rows[0], rows[1] + times]})):
        [site] = read_files({"book": data}).scenario.sites
        assert (site.latest, site.service_minutes) == (1500, 15)


def test_dates_in_an_open_document():
    days = [{"valuetype": "date", "datevalue": f"2027-03-0{day}"} for day in (1, 2)]
    book = ods_bytes({"sites": [HEADER, ["A", 0, 0]], "demand": [["date", "A"], [days[0], 4], [days[1], 5]]})
    scenario = read_files({"a.ods": book}).scenario
    assert (scenario.settings.start_date, scenario.demand.tolist()) == (dt.date(2027, 3, 1), [[4, 5]])


def test_a_small_file_cannot_ask_for_a_huge_sheet():
    repeated = {"valuetype": "float", "value": 1, "numbercolumnsrepeated": 10**9}
    far = xlsb_bytes({"sites": [HEADER, [*[None] * 16_000, 1]]}, last_row=1_000_000)
    for data in (ods_bytes({"sites": [HEADER, [repeated]]}), far):
        with pytest.raises(InputError, match="30,000,000 cells"):
            read_files({"book": data})
    padding = {"numbercolumnsrepeated": 16_000}
    assert read_files(
        {"a.ods": ods_bytes({"sites": [[*HEADER, padding], ["A", 0, 0, 1, padding]]})}
    ).scenario.sites


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp949", "서울점"),
        ("cp949", "강남점 부산 물류센터"),
        ("cp949", "이마트 성수점,홈플러스 (잠실),GS25 역삼점"),
        ("gbk", "北京朝阳店,上海配送中心"),
        ("gbk", "杭州西湖店"),
        ("cp950", "台北車站店,高雄物流中心"),
        ("cp932", "大阪支店,横浜センター"),
        ("cp1254", "Kadıköy Şubesi,Beşiktaş,Ağrı Mağazası"),
        ("cp1253", "Κατάστημα Αθήνα,Θεσσαλονίκη"),
        ("cp1251", "Склад,Казань"),
        ("cp1250", "Plzeň,České Budějovice,Třebíč"),
        ("cp1252", "Ålesund,São João,Cañón"),
        ("cp1255", "סניף תל אביב,מרכז ירושלים"),
        ("cp1256", "فرع الرياض,مستودع جدة"),
        ("cp874", "สาขากรุงเทพ,คลังสินค้า"),
    ],
)
def test_code_pages(encoding, names):
    rows = "".join(f"\n{at},{name},{at},0" for at, name in enumerate(names.split(",")))
    sites = read_files({"sites.csv": f"id,name,x,y{rows}".encode(encoding)}).scenario.sites
    assert ",".join(site.name for site in sites) == names
