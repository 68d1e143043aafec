"""Workbooks in each format, from one description of the cells."""

import io
import re
from dataclasses import dataclass

import xlsxwriter
import xlwt
from odf import number, opendocument, style, table, text
from openpyxl.utils import range_boundaries

KINDS = ["xlsx", "xls", "ods"]


@dataclass(frozen=True)
class Shown:
    """A number with a format: ``%``, or literal text after or, for ``<``, before it."""

    value: float
    mark: str

    @property
    def code(self):
        return {"%": "0.0%", "<": '"<"0.0'}.get(self.mark, f'0.0" {self.mark}"')


class Struck(float):
    """A number that is struck through."""


def workbook(kind, rows, *, merged=(), hidden=(), hidden_columns=(), name="Data"):
    """Text that starts with = is a formula that was never calculated, and #DIV/0! is an error.

    ``merged`` holds ranges such as B1:D1. Hidden rows count from 1, and columns from 0.
    """
    boxes = [[edge - 1 for edge in range_boundaries(cells)] for cells in merged]
    spans = {(top, left): (bottom, right) for left, top, right, bottom in boxes}
    buffer = io.BytesIO()
    write = {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind]
    write(buffer, name, rows, spans, hidden, hidden_columns)
    return buffer.getvalue()


def case(folder, kind, rows, parameters, **layout):
    """Write the workbook and a parameter file that names it, and return the parameter file."""
    (folder / f"data.{kind}").write_bytes(workbook(kind, rows, **layout))
    (folder / "case.yaml").write_text(f"data: data.{kind}\n{parameters}\n", encoding="utf-8")
    return folder / "case.yaml"


def _cells(rows):
    return [(i, j, v) for i, row in enumerate(rows) for j, v in enumerate(row) if v is not None]


def _xlsx(buffer, name, rows, spans, hidden, hidden_columns):
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet(name)
        for start, end in spans.items():
            sheet.merge_range(*start, *end, "")
        for i, j, value in _cells(rows):
            if isinstance(value, Shown):
                sheet.write(i, j, value.value, book.add_format({"num_format": value.code}))
            elif isinstance(value, Struck):
                sheet.write_number(i, j, value, book.add_format({"font_strikeout": True}))
            elif value == "#DIV/0!":
                sheet.write_formula(i, j, "=1/0", None, value)
            else:
                sheet.write(i, j, value)
        for row in hidden:
            sheet.set_row(row - 1, None, None, {"hidden": True})
        for column in hidden_columns:
            sheet.set_column(column, column, None, None, {"hidden": True})


def _xls(buffer, name, rows, spans, hidden, hidden_columns):
    book = xlwt.Workbook()
    sheet = book.add_sheet(name, cell_overwrite_ok=True)
    for (top, left), (bottom, right) in spans.items():
        sheet.merge(top, bottom, left, right)
    for i, j, value in _cells(rows):
        if isinstance(value, Shown):
            sheet.write(i, j, value.value, xlwt.easyxf(num_format_str=value.code))
        elif isinstance(value, Struck):
            sheet.write(i, j, float(value), xlwt.easyxf("font: struck_out on"))
        elif value == "#DIV/0!":
            sheet.row(i).set_cell_error(j, value)
        else:
            sheet.write(i, j, xlwt.Formula(value[1:]) if str(value)[:1] == "=" else value)
    for row in hidden:
        sheet.row(row - 1).hidden = True
    for column in hidden_columns:
        sheet.col(column).hidden = True
    book.save(buffer)


def _ods(buffer, name, rows, spans, hidden, hidden_columns):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name=name)
    for column in range(max(map(len, rows))):
        seen = "collapse" if column in hidden_columns else "visible"
        sheet.addElement(table.TableColumn(visibility=seen))
    for i, row in enumerate(rows):
        line = table.TableRow(visibility="filter" if i + 1 in hidden else "visible")
        for j, value in enumerate(row or [None]):
            cell = _ods_cell(book, value, f"s{i}x{j}")
            if (i, j) in spans:
                cell.setAttribute("numberrowsspanned", spans[i, j][0] - i + 1)
                cell.setAttribute("numbercolumnsspanned", spans[i, j][1] - j + 1)
            line.addElement(cell)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    book.write(buffer)


def _ods_cell(book, value, name):
    if value is None:
        return table.TableCell()
    if isinstance(value, Shown) and value.mark == "%":
        return table.TableCell(valuetype="percentage", value=value.value)
    if isinstance(value, Shown):
        form = number.NumberStyle(name=f"n{name}")
        form.addElement(number.Text(text=value.mark))
        book.automaticstyles.addElement(form)
        own = style.Style(name=name, family="table-cell", datastylename=f"n{name}")
        book.automaticstyles.addElement(own)
        return table.TableCell(valuetype="float", value=value.value, stylename=own)
    if isinstance(value, Struck):
        own = style.Style(name=name, family="table-cell")
        own.addElement(style.TextProperties(textlinethroughstyle="solid"))
        book.automaticstyles.addElement(own)
        return table.TableCell(valuetype="float", value=float(value), stylename=own)
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    if value[:1] == "=":
        return table.TableCell(formula="of:" + re.sub(r"[A-Z]\d+", r"[.\g<0>]", value))
    cell = table.TableCell(valuetype="string")
    if value == "#DIV/0!":
        cell = table.TableCell(valuetype="string", stringvalue="", formula="of:=1/0")
    cell.addElement(text.P(text=value))
    return cell
