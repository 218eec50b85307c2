"""One graph in every text format: a triangle 1 2 3, with 4 hanging from 3."""

EDGES = [(0, 1), (0, 2), (1, 2), (2, 3)]
BANNER = "%%MatrixMarket matrix "

SAMPLES = {
    "matrix-market": BANNER + "coordinate real symmetric\n4 4 4\n2 1 1.5\n3 1 2\n3 2 -1e3\n4 3 7\n",
    "harwell-boeing": (
        "Title\n 3 1 1 1 0\nRSA 4 4 4 0\n(5I2) (4I1) (4E8.1)\n"
        " 1 3 4 5 5\n2334\n-1.5E+00-2.0E+00 1.0D+03 7.0E 00\n"
    ),
    "dimacs": "c note\np edge 4 4\nn 1 5\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n",
    "pace": "c note\np tw 4 4\n1 2\n1 3\nc note\n2 3\n3 4\n",
    "metis": "% note\n4 4 11\n9 2 1 3 1\n9 1 1 3 1\n9 1 1 2 1 4 1\n9 3 1\n",
    "pajek": '*Vertices 4\n1 "a"\n2 "b b" .1\n3 c\n4 "d"\n*Arcslist\n1 2 3\n*Edges\n2 3 1\n3 4\n',
    "gml": (
        'Creator "x"\ngraph\n[\n'
        + "".join(f'node [ id {v} label "v [{v}]" graphics [ x 1.0 ] ]\n' for v in range(4))
        + "".join(f"edge [ source {tail} target {head} ]\n" for tail, head in EDGES)
        + "]\n"
    ),
    "graphml": (
        '<graphml>\n<graph edgedefault="undirected">\n'
        + "".join(f'<node id="n{v}"><data key="k"><node/></data></node>\n' for v in range(4))
        + "".join(f'<edge source="n{tail}" target="n{head}"/>\n' for tail, head in EDGES)
        + "</graph>\n</graphml>\n"
    ),
    "graph6": "Cx\n",
    "rnd": "Problem: sample\n4 4 4\n1 2\n1 3\n2 3\n3 4\n",
    "edge-list": "source,target,weight\na,b,1\na,c,2\nb,c,3\nc,d,4\n",
    "table": ",a,b,c,d\na,0,1,1,0\nb,1,0,1,0\nc,1,1,0,2.5\nd,0,0,2.5,0\n",
}


def edges_of(input):
    return list(zip(*(ends.tolist() for ends in input.graph.edge_ends()), strict=True))
