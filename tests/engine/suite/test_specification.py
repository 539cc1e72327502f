import pytest
from qiskit import QuantumCircuit

from qcrmut_engine import (
    BaselineError,
    Campaign,
    Circuit,
    InputError,
    Settings,
    load,
    load_specification,
)

FOUR = Circuit.from_qiskit(QuantumCircuit(4))
WANTED = {"0000": {"0000": 0.25, "0011": 0.75}, "0010": {"1010": 1}}


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        path = tmp_path / "spec.csv"
        path.write_bytes(text.encode(encoding))
        return {test.input: test.expected for test in load_specification(path, FOUR, **options)}

    return read


@pytest.mark.parametrize(
    "text",
    [
        "(0, 0): 0.25\t\n(0, 3): 0.75\n(2, 10): 1.0\n",
        "Adder (input, output): p\n# note\n(0000,0000):25\n(0000,0011):75\n\n(0010,1010):100",
        "```\n（0, 0）: ０．２５\n(0,\xa03): 0.75\n(2, 10): 1\n```",
        "{(0, 0): 0.25, (0, 3): 0.75, (2, 10): 1}",
        "input,output,probability\n0,0,0.25\n0,3,0.75\n2,10,1\n2,1,0\n",
        "0,0,0.25\n0,11,0.75\n10,1010,1\n",
        "0,25;0;0\n0,75;0;3\n1;2;10\n",
        "sep=;\nExpected output, by input;;\n;;\nCount;Output;Input\n1;0;0\n3;3;0\n;;\n9;10;2\n",
        "Shots,1024,Seed,7\nin,out,p\n0,0,1/4\n0,3,3/4\n2,10,1\nTotal,,2\nMade on Monday\n",
        'input,output,probability\n0,0,"0,25"\n0,3,"7,5E-01"\n2,10,1\n',
        "Input\tOutcome\tShare\n'0000\t'0000\t25 %\n'0000\t'0011\t75,0%\n'0010\t'1010\t100%\n",
        'input,output,count\n="0000",="0000",512\n"=""0000""",="0011","1,536"\n0010,1010,7\n',
        "input;output;count\n0;0;512\n0;3;1.536\n2;10;1 000\n",
        "Eingabe;Ausgabe;Anzahl\n0;0;1\n0;3;3\n2;10;4\n",
        ",input_bits,output,prob,note\n0,0,0x0,.25,a\n1,0,0b11,.75,\n2,10,0xA,1,b\n",
        "input output probability\n0 |0000> 0.25\n0 |0011> 0.75\n2 |1010> 1\n",
    ],
)
def test_each_way_of_writing_gives_the_same_tests(read, text):
    found = read(text)
    assert {state: {o: p for o, p in found[state].items() if p} for state in found} == WANTED


@pytest.mark.parametrize(
    ("values", "rounding", "listed"),
    [
        ("0.50 0.50 0.00", 0.005, 3),
        ("0.5 0.375 0.125", 0.0005, 3),
        ("0.33 0.33 0.33", 0.005 + 1 / 300, 3),
        ("25% 75% 0%", 0.005, 3),
        ("1 0 0", None, 1),
        ("1/3 2/3 0", None, 2),
        ("100 200 0", None, 2),
        ("9 1 0", 0, 2),
    ],
)
def test_the_printed_digits_give_the_rounding(tmp_path, values, rounding, listed):
    rows = (f"{outcome:04b};{value}\n" for outcome, value in enumerate(values.split()))
    (tmp_path / "spec.csv").write_text("output;value\n" + "".join(rows))
    (test,) = load_specification(tmp_path / "spec.csv", FOUR)
    assert test.rounding == pytest.approx(rounding)
    assert len(test.expected) == listed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(read, encoding):
    assert read("Résumé\r\n0;0;1\r\n0;3;3\r\n2;10;4\r\n", encoding) == WANTED


def test_without_inputs_the_input_is_all_zeros(read):
    assert read("counts,outcome\n1,00 00\n3,00 11\n") == {"0000": WANTED["0000"]}


def test_the_first_input_qubit_is_the_lowest_bit(read):
    assert read("(1, 2): 1", input_qubits=(3, 0), measure=(1, 2)) == {"1000": {"10": 1}}


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("output (binary),count\n11,5", "0011"),
        ("output (decimal),count\n11,5", "1011"),
        ("(7, 11): 1", "1011"),
        ("111,11,1", "0011"),
    ],
)
def test_the_heading_or_the_other_column_tells_the_base(read, text, outcome):
    assert list(read(text).values()) == [{outcome: 1}]


def test_rounded_probabilities_are_scaled_to_one(read):
    (expected,) = read("".join(f"{outcome},0.13\n" for outcome in range(8))).values()
    assert list(expected.values()) == pytest.approx([1 / 8] * 8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no expected outcomes"),
        ("output,count\n0,5\n11,5", r"line 3: The output 11 could be binary \(3\).*0b11"),
        ("0001,11,1", "output 11 could be binary"),
        ("(0, 0): 0.5\n(0, 3): 0.4", "line 1: .* input 0 add up to 0.9, not 1"),
        ("output,probability\n0,50\n3,40", "add up to 90, not 100"),
        ("(0, 0): 1\n(0, 3): 1", "add up to 2"),
        ("0;512\n3;1.536", "heading count"),
        ("output,count\n2,0", "Every count"),
        ("(0, 16): 1", "output 16 has 5 bits, which does not fit 4 measured qubits"),
        ("(01, 3): 1", "input 01 has 2 bits, which does not fit 4 input qubits"),
        ("0011,5\n0012,5", "line 2: The output 0012 is not a bit string"),
        ("0O11,5\n0000,5", "line 1: The output '0O11'"),
        ("output,count\n1.01E+11,5", "formatted as text"),
        ("2,0.5\n\n2,0.5", "line 3: .* also on line 1"),
        ("2,-0.5\n3,1.5", "'-0.5' is not a probability"),
        ("output,p\n2,nan\n3,1", "'nan' is not a probability"),
        ("(0, 1): 1\n(2, 1", "line 2: .* not an entry"),
        ("input,output,count\n2,2,5\n,3,5", "line 3: The input is missing"),
        ("input,output,count\n2,2,5\n#REF!,3,5", "line 3: The input '#REF!'"),
        ("output,probability\n2,0,5\n3,0,5", "decimal comma"),
        ("start,output,count\n2,2,5\n3,3,5", "Head it input"),
        ("output,result,count\n2,2,5", "Both 'output' and 'result'"),
        ("input,00,01,10,11\n0,1,0,0,0", "5 columns"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_qram_passes_muskits_specification_on_the_right_qubits_only(shared, workers):
    circuit = load(shared / "paper" / "circuits" / "qram.qasm")

    def campaign(*qubits):
        path = shared / "real-files" / "muskit" / "qram_specification.txt"
        suite = load_specification(path, circuit, input_qubits=qubits, measure=(0, 1))
        return Campaign(circuit, Settings(suite=suite, mutants=8, jobs=1)).run(workers)

    assert len(campaign(2, 3, 4, 5, 6).baselines) == 32
    with pytest.raises(BaselineError, match="input"):
        campaign(0, 1, 2, 3, 4)
