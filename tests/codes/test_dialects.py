"""Each way of writing a matrix gives the same code as the clean file, or a message that settles it."""

import gzip
import io
import json
import struct
import warnings

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse

from qcldpc.codes.base import load_base
from qcldpc.codes.code import Code
from qcldpc.codes.files import load_code
from qcldpc.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

TABLE = [[0, 1, -1, 4], [2, -1, 5, 3], [6, 0, 1, -1]]
CLEAN = "0 1 -1 4\n2 -1 5 3\n6 0 1 -1\n"
REP = [[1, 1, 0], [0, 1, 1]]
REP_ALIST = "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n"
NR_HEAD = "Row index;Column index;Set index;;;;;;;\n;;0;1;2;3;4;5;6;7\n"


@pytest.fixture
def path(tmp_path):
    def write(content):
        (tmp_path / "matrix").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "matrix"

    return write


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        *(CLEAN.replace(" ", gap) for gap in (",", ", ", ";", "; ", "\t", "\t\t", ",\t", "   ", "\u00a0")),
        *(CLEAN.replace("-1", zero) for zero in ("-", "–", "--", "inf", "Inf", "∞", "−1", "-1.0")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ";\n", " \t\n", "  % a row\n")),
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("Café matrix\n" + CLEAN.replace("-1", "–1")).encode("cp1252"),
        *(f"{title}\n{CLEAN}" for title in ("Table 2: rate 1/4, Z = 7", "(28,7) QC code", "H =", "a b c d")),
        "Table 2 [14]\n" + CLEAN + "girth = 6\n",
        "sep=;\n" + CLEAN.replace(" ", ";") + ";;;\n",
        ',"0","1","-1","4",\n,,,,,\n,2,-1,5,3,\n,6,0,1,-1,\n',
        "0 1 -1 4; 2 -1 5 3; 6 0 1 -1",
        "0 1 - 4 / 2 - 5 3 / 6 0 1 -",
        "⎡0 1 -1 4⎤\n⎢2 -1 5 3⎥\n⎣6 0 1 -1⎦",
        "[0 1 -1 4]\n[2 -1 5 3]\n[6 0 1 -1]",
        "[0, 1, -1, 4],\n[2, -1, 5, 3],\n[6, 0, 1, -1],",
        "H = [0 1 -1 4; 2 -1 5 3; 6 0 1 -1];",
        "Z = 7;\nB = [ ...\n 0, 1, ...\n -1, 4\n 2 -1 5 3; % second\n 6 0 1 -1\n];",
        "H =\n[[ 0  1\n -1  4]\n [ 2 -1  5  3]\n [ 6  0  1 -1]]",
        "import numpy as np\nE = np.array([[0, 1, -1, 4], [2, -1, 5, 3],\n[6, 0, 1, -1]],\ndtype=np.int32)",
        "const int base[3][4] = {\n {0,1,-1,4}, // first\n {2,-1,5,3},\n {6,0,1,-1}\n};",
        str(TABLE),
        str(tuple(map(tuple, TABLE))),
        json.dumps(TABLE, indent=1),
        "// exported\n" + json.dumps({"exponents": np.array(TABLE, float).tolist()}),
        repr(np.array(TABLE, float)),
        saved(np.savetxt, TABLE),
        saved(np.save, TABLE),
        saved(scipy.io.savemat, {"B": TABLE, "Z": 7}),
        "0 & 1 & - & 4 \\\\\n2 & - & 5 & 3 \\\\\n6 & 0 & 1 & -",
        r"$$H=\begin{bmatrix}0&1&\infty&4\\2&\infty&5&3\\[2pt]6&0&1&\infty\end{bmatrix}$$",
        "\\left[\\begin{array}{cc|cc}\n0 & \\mathbf{1} & {-1} & 4 \\\\ \\hline % one\n"
        "\\phantom{-}2 & $-1$ & 5 & 3 \\\\\n6 & 0 & 1 & \\text{--} \\\\\n\\end{array}\\right]",
        r"\begin{pmatrix} I & I_1 & 0 & I_{4} \\ I_2 & O & I_5 & I_3\\I_6&I_0&I_1&\mathbf{0}\end{pmatrix}",
        "1 x 0 x^4\nx^2 0 x^5 x^3\nx^6 1 x 0",
        "I(0) I(1) 0 I(4)\nI(2) 0 I(5) I(3)\nI(6) I(0) I(1) 0",
        "4 3 7\n" + CLEAN,
        "4,3,7,\n" + CLEAN.replace(" ", ","),
        "3 4\n" + CLEAN,
        "3 4 7\n" + CLEAN,
        "7 4 3\n" + CLEAN,
        "/* the base\n 9 9 9 9 */\nint b[][4] =\n{0, 1, -1,\n 4, 2, -1, 5, 3, 6, 0, 1, -1};",
        "const short b[3 * 4] = {\n0, 1, -1, 4,\n2, -1, 5, 3,\n6, 0, 1, -1};",
        "%{\n1 1 1 1\n%}\n" + CLEAN,
        "B =\n Columns 1 through 3:\n 0 1 -1\n 2 -1 5\n 6 0 1\n\n Column 4:\n 4\n 3\n -1\n>>",
        "# name: Z\n# type: scalar\n7\n# name: B\n# type: matrix\n# rows: 3\n# columns: 4\n" + CLEAN,
        "# name: B\n# type: int16 matrix\n# ndims: 2\n 3 4\n" + "\n".join(map(str, np.ravel(TABLE, "F"))),
        saved(scipy.io.savemat, {"code": {"inner": {"B": TABLE}, "Z": 7, "empty": []}}),
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
)
def test_pasted_table_gives_the_clean_code(path, text):
    assert load_code(path(text), lifting=7).exponents == TABLE


@pytest.mark.parametrize(
    "text",
    [
        "1&2 0&3\n4&6 5&0",
        "1+2 0+3\n4+6 5+0",
        "(1,2) (0,3)\n(4,6) (5,0)",
        "[(1,2) (0,3)\n(4,6) (5,0)]",
        "[[[1, 2], [0, 3]], [[4, 6], [5, 0]]]",
        r"\begin{bmatrix} 1,2 & (0,3) \\ \{4,6\} & 5+0 \end{bmatrix}",
        "x+x^2 1+x^3\nx^4+x^6 x^5+1",
    ],
)
def test_sums_of_circulants(path, text):
    assert load_code(path(text), lifting=7).exponents == [[[1, 2], [0, 3]], [[4, 6], [0, 5]]]


@pytest.mark.parametrize(
    "content",
    [
        REP_ALIST,
        REP_ALIST.replace(" 0", ""),
        REP_ALIST.replace(" ", "\t"),
        REP_ALIST.replace("\n", "\r\n"),
        REP_ALIST.replace("1 2", "1,2"),
        "Repetition code\n" + REP_ALIST.replace("1 2 1", "1 2\n1"),
        REP_ALIST.removesuffix("1 2\n2 3\n"),
        REP_ALIST.replace("1 2 1\n2 2\n", ""),
        "3 2\n2 2\n1\n1 2\n2\n",
        "3\n2\n2\n1 2\n3 2\n",
        "2 3\n1 1 0\n0 1 1",
        "row,column,value\n0,0,1\n0,1,1\n1,1,1\n1,2,1",
        "2 3 4\n1 1 1\n1 2 1\n2 2 1\n2 3 1",
        "   (1,1)  1\n   (1,2)  1\n   (2,2)  1\n   (2,3)  1",
        "# name: H\n# type: bool matrix\n# ndims: 2\n 2 3\n 1\n 0\n 1\n 1\n 0\n 1\n",
        "1 1 0\n0 1 1",
        "110\n011\n",
        "[[1, 1, 0], [0, 1, 1]]",
        "%%MatrixMarket matrix coordinate pattern general\n2 3 4\n1 1\n1 2\n2 2\n2 3\n",
        "%%MatrixMarket matrix coordinate real general\n2 3 5\n1 1 1.0\n1 2 1e0\n2 2 1.\n2 3 1.0e+0\n1 3 0\n",
        saved(scipy.io.mmwrite, np.array(REP)),
        saved(scipy.io.mmwrite, sparse.coo_array(np.array(REP, float))),
        *(
            saved(sparse.save_npz, sparse.coo_array(REP).asformat(layout))
            for layout in ("coo", "csr", "csc", "bsr", "dia")
        ),
        saved(np.savez_compressed, G=[[1, 1, 1]], H=np.asfortranarray(REP)),
        saved(scipy.io.savemat, {"H": np.array(REP, bool), "G": np.eye(2), "note": "text", "s": {"a": 1}}),
        saved(scipy.io.savemat, {"checks": sparse.csc_array(np.array(REP, bool))}, do_compression=True),
    ],
)
def test_forms_of_a_plain_matrix(path, content):
    assert load_code(path(content)).matrix.toarray().tolist() == REP


@pytest.mark.parametrize("matrix", [np.array, sparse.coo_array])
def test_symmetric_matrix_market_is_mirrored(path, matrix):
    square = [[1, 1, 0], [1, 0, 1], [0, 1, 1]]
    content = saved(scipy.io.mmwrite, matrix(square), symmetry="symmetric")
    assert load_code(path(content)).matrix.toarray().tolist() == square


def test_alist_with_an_empty_row_and_column(path):
    text = "3 2\n1 2\n1 0 1\n2 0\n1\n\n1\n1 3\n\n"
    with pytest.warns(match="no check holds column 2"), pytest.warns(match="no 1 in row 2"):
        assert load_code(path(text)).matrix.toarray().tolist() == [[1, 0, 1], [0, 0, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (REP_ALIST.removesuffix("2 3\n"), "line 8: the alist ends after 4 of its 5 lists"),
        (REP_ALIST.replace("2 3\n", "2 4\n"), "line 9: index 4 is past the last, 3"),
        (REP_ALIST.replace("2 3\n", "1 3\n"), "line 9: the two halves disagree"),
        (REP_ALIST.replace("2 3\n", "2 2\n"), "line 9: index 2 is listed twice"),
        (REP_ALIST.replace("2 0\n", "2 x0\n"), "line 7: 'x0' is not"),
        (REP_ALIST.replace("2 3\n", "2 x\n"), "line 9: 'x' is not"),
        ("", "line 1: the file is empty"),
        ("2000000 1000000\n3 6\n1 2\n", "line 1: .* past the limit"),
        ("5 3\n1 2\n1\n1\n2\n2\n", "line 6: .* has 5 lists, or 5 . 3, not 4"),
        ("3 2\n2 3\n1\n1 2\n2\n", "line 2: the largest weights are 2 and 2"),
        ("8 4\n1 2 4 7\n2 3 5 8\n1 3 6 7\n", "line 1: .* 8 and 4, but 3 lists"),
        ("8 4\n1 2 4 7\n2 3 5 8\n1 3 6 7\n4 5 6 9\n", "line 5: index 9 is past"),
        ("8 4\n1 2 4 7\n2 3 5 8\n1 3 6 7\n4 5 5 8\n", "line 5: index 5 is listed twice"),
        ("2 3 5\n1 1 1\n1 2 1\n2 2 1\n2 3 1", "line 1: 5 entries are promised"),
        ("1 1 1\n1 2 1\n2 2 1\n2 3 1\n1 2 1", "line 5: the entry is listed twice"),
        ("1 1 1\n1 2 1\n2 2 1\n2 4 1", "line 1: no entry is in column 3; .*--format triplets"),
        (
            "# name: H\n# type: matrix\n# rows: 3\n# columns: 3\n1 1 0\n0 1 1",
            "line 1: 'H' is said to be 3 x 3",
        ),
        (struct.pack("<6i", 0x5080, 2, 3, -1, 1, 2), "byte 24: .* cut short"),
        (struct.pack("<7i", 0x5080, 2, 3, -1, 1, 4, 0), "byte 20: 4 is no row or column"),
        (struct.pack("<7i", 0x5080, 2, 3, -1, 2, 2, 0), "byte 20: column 2 is listed twice"),
        (gzip.compress(REP_ALIST.encode(), mtime=0)[:-9], "the gzip file is damaged"),
        (REP_ALIST + "1 2\n", "line 10: the alist goes on"),
        (REP_ALIST.replace("3 2", "1000000000 2", 1), "line 1: .* past the limit"),
        ("5 3 31\n1 2 4 8 16\n5 10 20 9 18\n", "line 3: the file ends after 2 of its 3 rows"),
        ("5 2 31\n1 2 4 8 16\n5 10 20 9\n", "line 3: the row has 4 entries"),
        ("4 3 0\n" + CLEAN, "line 1: .* each 1 or more"),
        ("4 3 7\n" + CLEAN + "1 1 0\n", "line 5: the row has 3 entries"),
        ("4 3 7\n" + CLEAN + "0 0 0 0\n", "line 5: .* nothing is sent"),
        ("4 2 7\n" + CLEAN, "line 4: only a line of 0 and 1"),
        ("4 3 7\n" + CLEAN.replace("5", "5&12"), "line 3, entry 3: .* would cancel"),
        (CLEAN, "line 1, entry 3: .*--lifting"),
        ("1 1 0\n0 1", "line 2: row 2 has 2 entries"),
        ("1x0110\n011011\n110011", "line 1, entry 1"),
        ("%%MatrixMarket matrix coordinate integer general\n2 3 2\n1 1 1\n1 2 3\n", "line 4: .* not 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 1\n1 1\n", "line 4: .* twice"),
        (NR_HEAD + "0;0;1;1;1;1;1;1;1;1\n", "--lifting"),
        (NR_HEAD + "0;0;1;1;1;1;1;1;1;1\n1;2;1;1;1;1;1;1;1\n", "line 4: .* eight shifts"),
        ('{"lifting": 7,\n "exponents": [[1, 2]', "line 2, column 22: not valid JSON"),
        ('{"lifting": 7, "exponents": [[1, 2], [3]]}', "row 2 .* has 1 entries"),
        ('{"lifting": 0, "exponents": [[1, 2]]}', "lifting"),
        ('{"lifting": 7, "lifting": 9, "exponents": [[1, 2]]}', "appears twice"),
        ('{"lifting": 7, "exponents": [[1, null]]}', "construct --base"),
        ('{"version": 3, "blocks": 7}', "version 3.* upgrade"),
        ('{"lifting": 1, "width": 3, "checks": [[0, 3]]}', "row 1 .* from 0 to 2"),
        (saved(scipy.io.savemat, {"A": REP, "B": REP}), "--variable"),
        (saved(scipy.io.savemat, {"G": REP}), "--variable"),
        (saved(np.savez, H=sparse.csr_array(REP)), "save_npz"),
        (b"MATLAB 7.3 MAT-file".ljust(126) + b"IM", "-v7"),
        (struct.pack("<9i", *range(9)), "line 1: this is binary data"),
    ],
)
def test_damaged_file_is_refused_with_its_place(path, text, message):
    with pytest.raises(InputError, match=f"matrix: .*{message}"):
        load_code(path(text))


@pytest.mark.parametrize(
    "text",
    [
        "0 1 x 4\n" + CLEAN,
        "ab cd 3 4\n" + CLEAN,
        CLEAN + "ab cd 3 4\n",
        "matrix = " + CLEAN,
        "3 3 7\n0 1 2\n4 5 6",
        "0 1 2 3 is the first row of the matrix\n" + CLEAN,
        "#N/A,1,2,3\n" + CLEAN.replace(" ", ","),
        CLEAN + "and another\n" + CLEAN,
        CLEAN.replace("5", "5.5"),
        CLEAN.replace("4", "4%"),
        CLEAN.replace("5", "5.000"),
        CLEAN.replace("5", "5²"),
        CLEAN.replace("-1", "(1)"),
        "0\t1 004\n2\t1 100",
        "0,0;1,0\n2,0;3,0",
        "0,1 2,3\n4,5 6,0",
        "1\t2\t\n\t3\t4",
        "[0 1 -1 4; 2 -1 5 3]'",
        "np.array([[0, 1], [2, 3]]).T",
        "[0 1 2 4; 2 1 5 3] - 1",
        "[[0 1 ... 4]\n ...\n [2 1 ... 3]]",
        "A = [0 1; 2 3]\nB = [4 5; 6 0]",
        "[0 1; 2 3]\n[4 5; 6 0]",
        "[[0, 1], [2, 3]]\n[[4, 5], [6, 0]]",
        "[[0, 1], [2, 3]",
        "[0 1 2 4] - 1",
        "B = [1 2 3 5; 3 2 6 4];\nB = B - 1;",
        "B = [1 2 3 5; 3 2 6 4];\nB(B == 0) = -1;",
        "int b[3][4] = {{0, 1, 2, 4}, {2, 1, 5, 3}};",
        "int b[2][4] = {0, 1, 2, 4, 2, 1, 5};",
        "4 4\n" + CLEAN,
        CLEAN + "/* 1 2 3 4",
        "Columns 1 through 2\n0 1\n2 3\nColumns 4 through 5\n4 5\n6 0",
        "Columns 1 through 2\n0 1\n2 3\nColumn 3\n4",
        r"\begin{bmatrix}0&1\\2&3\end{bmatrix}^T",
        r"\begin{bmatrix}0&\cdots\\2&3\end{bmatrix}",
        r"\begin{bmatrix}0&1\\2&3\end{bmatrix} \begin{bmatrix}0&1\\2&3\end{bmatrix}",
    ],
)
def test_doubtful_table_is_never_read_silently(path, text):
    with pytest.raises(InputError, match=r"line \d"):
        load_code(path(text), lifting=7)


@pytest.mark.parametrize(
    ("text", "option", "value", "exponents"),
    [
        ("0 -1 2 3\n-2 1 3 4", "zero_block", -1, [[0, -1, 2, 3], [5, 1, 3, 4]]),
        ("0 - 2 3\n-2 1 3 4", "zero_block", "none", [[0, -1, 2, 3], [5, 1, 3, 4]]),
        ("1\t2\t\n\t3\t4", "zero_block", "blank", [[1, 2, -1], [-1, 3, 4]]),
        ("1 2 * 3\n* 3 4 5", "zero_block", "*", [[1, 2, -1, 3], [-1, 3, 4, 5]]),
        ("3 1 5\n0 1 2", "format", "table", [[3, 1, 5], [0, 1, 2]]),
    ],
)
def test_ambiguous_table_names_the_option_that_settles_it(path, text, option, value, exponents):
    with pytest.raises(InputError, match=f"--{option.replace('_', '-')}"):
        load_code(path(text), lifting=7)
    assert load_code(path(text), lifting=7, **{option: value}).exponents == exponents


def test_readings_that_are_likely_but_not_certain_warn(path):
    with pytest.warns(UserWarning, match="-11 is read as a zero block"):
        assert load_code(path(CLEAN.replace("-1", "-11")), lifting=7).exponents == TABLE
    with pytest.warns(UserWarning, match="--format dense"):
        assert load_code(path("1 1 0\n0 1 1"), lifting=7).exponents == REP
    with pytest.warns(UserWarning, match="only number the others"):
        assert load_code(path(",0,1,2,3\n0,0,1,-1,4\n1,2,-1,5,3\n2,6,0,1,-1"), lifting=7).exponents == TABLE
    with pytest.warns(UserWarning, match="as large as 13 .*--rule mod"):
        assert load_code(path(CLEAN.replace("6", "13")), lifting=7).exponents == TABLE
    assert load_code(path(CLEAN.replace("6", "13")), lifting=7, rule="mod").exponents == TABLE
    with pytest.warns(UserWarning, match="column 3 is empty"):
        assert load_code(path("0,1,,-1,4\n2,-1,,5,3\n6,0,,1,-1"), lifting=7).exponents == TABLE
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert load_code(path(b'{"name": "caf\xe9\\n", "lifting": 7, "exponents": [[1, 2]]}')).name == "café"
    with pytest.warns(UserWarning, match="did you mean 'punctured'"):
        load_code(path('{"lifting": 7, "exponents": [[1, 2]], "puncture": [0]}'))


def test_alist_orientation(path):
    rows_first = path("2 3\n2 2\n2 2\n1 2 1\n1 2\n2 3\n1\n1 2\n2\n")
    with pytest.warns(UserWarning, match="--orientation"):
        assert load_code(rows_first).matrix.toarray().tolist() == REP
    with pytest.warns(match="more rows .3. than columns .2."), pytest.warns(match="k = 0"):
        assert load_code(rows_first, orientation="columns-first").matrix.toarray().T.tolist() == REP
    square = path("2 2\n2 2\n1 2\n2 1\n1 0\n1 2\n1 2\n2 0\n")
    with pytest.raises(InputError, match="--orientation"):
        load_code(square)
    with pytest.warns(UserWarning, match="k = 0"):
        assert load_code(square, orientation="rows-first").matrix.toarray().tolist() == [[1, 0], [1, 1]]


def test_shift_direction(path):
    assert load_code(path("3 2 3\n1 -1 0\n0 0 0")).matrix.toarray()[:3, :6].tolist() == [
        [0, 1, 0, 0, 0, 0],
        [0, 0, 1, 0, 0, 0],
        [1, 0, 0, 0, 0, 0],
    ]


def test_wimax_scales_every_rate_but_two_thirds_a():
    table = np.full((8, 24), -1)
    table[0, :3], table[1, 0], table[7, 3:] = (2, 0, 95), 45, 0
    table[2:, 23] = 0
    assert load_code(table, lifting=28, rule="wimax").circulants[:4, 2].tolist() == [0, 0, 27, 13]
    table[0, :3] = 3, 0, 2
    assert load_code(table, lifting=28, rule="wimax").circulants[:4, 2].tolist() == [3, 0, 2, 17]
    with pytest.raises(InputError, match="24, 28"):
        load_code(table, lifting=27, rule="wimax")


def test_5g_entry_list_picks_the_set_of_its_lifting_degree(path):
    source = path(NR_HEAD + "0;0;10;11;12;13;14;15;16;17\n;2;20;21;22;23;24;25;26;27\n1;1;0;0;0;0;0;0;0;9\n")
    with warnings.catch_warnings(action="ignore"):
        assert load_code(source, lifting=10).exponents == [[2, -1, 2], [-1, 0, -1]]
        assert load_code(source, lifting=240).exponents == [[17, -1, 27], [-1, 9, -1]]
    with pytest.raises(InputError, match="25 is not a 5G lifting degree"):
        load_code(source, lifting=25)


def test_a_lifting_degree_never_changes_a_code_without_a_rule():
    with pytest.raises(InputError, match="is 31, not 37"):
        load_code("tanner-155", lifting=37)
    expected = Code(load_code("tanner-155").exponents, 17)
    assert load_code("tanner-155", lifting=17, rule="mod").digest == expected.digest


@pytest.mark.parametrize(
    "text",
    [
        "1 2 0\n1 0 1",
        "Base graph\n1;2;-\n1;-;1",
        r"\begin{bmatrix}1&2&0\\1&0&1\end{bmatrix}",
        "[[1,2,0],[1,0,1]]",
    ],
)
def test_base_of_edge_counts(path, text):
    assert load_base(path(text)) == ([[[None], [None, None], []], [[None], [], [None]]], None)


def test_base_with_fixed_shifts(path):
    text = '{"lifting": 9, "exponents": [[0, null, [4, null]], [-1, 12, []]]}'
    assert load_base(path(text)) == ([[[0], [None], [4, None]], [[], [12], []]], 9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1\n1", "line 2"),
        ("1 -1\n1 1", "line 1, entry 2"),
        ("1 1000000000", "not a count"),
        ("0 0\n0 0", "no edges"),
        ('{"exponents": [[null, 1.5]]}', "row 1, column 2"),
        ('{"exponents": [[null, null], [0]]}', "row 2"),
        ('{"exponents": [[[3, 3, null]]]}', "cancel"),
    ],
)
def test_bad_base_is_refused(path, text, message):
    with pytest.raises(InputError, match=message):
        load_base(path(text))
