import pytest

from bwbb.errors import InputError
from tests.formats.samples import edges_of


def named_edges(input):
    return {"-".join(sorted(input.labels[end] for end in edge)) for edge in edges_of(input)}


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 10\n10 1\n",
        "# From To\n1\t2\n2   10\n% note\n10 1 # note\n",
        "1.000e+00 2.000e+00\n2.0 10.0\n10 1\n",
        "1,2,0.5\n2,10,1\n10,1,2\n1,2,3\n",
        "1 2 0,5\n2 10 1,5\n10 1 2,5\n1 2 1,5\n",
        "1 2 {'weight': 3, 'colour': 'red'}\n2 10 {}\n10 1 {}\n",
        "sep=|\nu|v\n1|2\n2|10\n10|1\n",
        "My network;;\n;;\nId;Target;Source\n7;1;2\n8;2;10\n9;10;1\n",
        "Roads of the town\nleft right\n1 2\n2 10\n10 1\n",
        ",a,b\n0,1,2\n1,2,10\n2,10,1\n",
        ",,\n,from,to\n,1,2\n,2,10\n,10,1\n",
        'from,to\n"1","2"\nfrom,to\n2, 10\n10,1,\n',
    ],
)
def test_numbered_vertices_are_sorted_by_value(text, read_file):
    input = read_file(text)
    assert input.labels == ("1", "2", "10")
    assert input.graph.edges == 3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b\nb c\n", {"a-b", "b-c"}),
        ("Bo Li,Ann\nAnn,=Cy\n", {"Ann-Bo Li", "=Cy-Ann"}),
        ('"Li, Bo",Ann\nAnn,"say ""x"""\n', {"Ann-Li, Bo", 'Ann-say "x"'}),
        ('"Bo Li" Ann 1.5\nAnn Cy\n', {"Ann-Bo Li", "Ann-Cy"}),
        ("Li, B;Wu, A\nWu, A;Ng, C\n", {"Li, B-Wu, A", "Ng, C-Wu, A"}),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", {"(0, 0)-(0, 1)", "(0, 1)-(1, 1)"}),
        ("who,whom,calls\na,b,1\nb,c,2\n", {"a-b", "b-c"}),
        ("x,y,1\na,b,1\nb,c,2\n", {"x-y", "a-b", "b-c"}),
        ("007,7\n7,8\n", {"007-7", "7-8"}),
        ("a,Zo\u00eb\nZoe\u0308,b\n", {"Zoë-a", "Zoë-b"}),
        ('"#a",b\nb,NA\n', {"#a-b", "NA-b"}),
        ("5 0\n", {"0-5"}),
    ],
)
def test_labels_stay_text(text, expected, read_file):
    assert named_edges(read_file(text)) == expected


@pytest.mark.parametrize(
    ("text", "with_header", "without"),
    [("who,whom\na,b\nb,c\n", (3, 2), (5, 3)), ("5 2\n1 2\n2 3\n", (5, 2), (4, 3))],
)
def test_a_doubtful_first_row_needs_the_option(text, with_header, without, read_file):
    with pytest.raises(InputError, match=r"line 1: .*--header or --no-header"):
        read_file(text)
    for header, expected in [(True, with_header), (False, without)]:
        graph = read_file(text, header=header).graph
        assert (graph.vertices, graph.edges) == expected


def test_a_size_above_weighted_edges_declares_lone_vertices(read_file):
    input = read_file("6 2\n1 2 1\n2 4 1\n")
    assert (input.graph.vertices, edges_of(input), input.labels) == (6, [(0, 1), (1, 3)], None)


def test_a_code_page_is_assumed_aloud_or_given(read_file):
    data = "a;Жд\nЖд;b\n".encode("cp1251")
    assert "--encoding" in read_file(data).notes[0]
    assert read_file(data, encoding="cp1251").labels == ("a", "Жд", "b")
    for encoding in ("utf-8", "klingon", "hex"):
        with pytest.raises(InputError, match="--encoding"):
            read_file(data, encoding=encoding)


def test_a_doubtful_delimiter_is_assumed_aloud_or_given(read_file):
    text = "a,b,x;y\nb,c,x;z\n"
    assert "--delimiter" in read_file(text, header=False).notes[0]
    assert named_edges(read_file(text, delimiter=",")) == {"a-b", "b-c"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\nb c\nBo Li c\n", "line 3: has 3 columns"),
        ("1 2 3\n2 4\n3 4\n4 5\n", "even rows"),
        ("a,b\nb,c\nc,\n", "line 3: expected an edge"),
        ("from,to\na,b\nLi, Bo,c\n", "line 3: has 3 columns"),
        ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n', "row names"),
        ('a,b\nb,"c\nc,d\n', "line 2: opens a quotation"),
        ("a,b\n#c,a\nb,c\n", "line 2: could be an edge or a comment"),
        ("1,2\n#N/A,3\n2,3\n", "line 2: could be an edge or a comment"),
        ("1,2\n2,3\n3,NaN\n", "line 3: has the missing value"),
        ("from,to\n", "no edges"),
    ],
)
def test_rows_that_could_be_misread_are_refused(text, message, read_file):
    with pytest.raises(InputError, match=message):
        read_file(text)


def test_labels_that_look_alike_are_pointed_out(read_file):
    assert "Kept 'Cy' and 'CY' as two vertices." in read_file("a,Cy\nCY,a\n").notes
