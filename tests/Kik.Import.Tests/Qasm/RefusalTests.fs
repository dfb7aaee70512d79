module Kik.Import.Tests.RefusalTests

open Expecto
open Kik.Import.Tests.Reading
open Kik.TestSupport
open KikLang

let private mistakes = [
    "feed-forward", version2 "qreg q[2];\ncreg c[1];\nmeasure q[0] -> c[0];\nif(c==1) x q[1];"
    "feed-forward", "qubit[2] q;\nbit c = measure q[0];\nrx(pi * c) q[1];"
    "feed-forward", "prx(1, 0) $1;\nmeasure_ff(0) $1;\ncc_prx(1, 0, 0) $1;"
    "mid-circuit-reset", version2 "qreg q[1];\nh q;\nreset q;\nh q;\nreset q;"
    "gate-after-measurement", version2 "qreg q[1];\ncreg c[1];\nmeasure q -> c;\nh q;\nx q;"
    "pulse-level", "defcalgrammar \"openpulse\";\ncal { extern port p; }\ndefcal x $0 { play(...); }"
    "pulse-level", "cal { play(f, w); }"
    "missing-input", "input float a;\ninput float b;\nrx(a + b) $0;"
    "missing-input", "x $0;\ndelay[16dt] $0;"
    "opaque-gate", version2 "opaque magic a;\nqreg q[1];\nmagic q;"
    "unknown-name", version2 "qreg q[2];\nCNOT q[0], q[1];\nh r[0];\nmeasure q -> c;"
    "unknown-name", "gate g a { g a; }\ng $0;"
    "wrong-count", "rx $0;\ncx $0;\nctrl(0) @ x $0;"
    "repeated-qubit", "qubit[2] q;\ncx q[0], q;"
    "index-out-of-range", "qubit[2] q;\nh q[2];\nh q[0:2];"
    "register-sizes", "qubit[2] a;\nqubit[3] b;\nbit[2] c;\ncx a, b;\nc = measure b;"
    "declared-twice", "qubit a;\nbit a;"
    "declared-twice", "gate g a { }\ngate g a { x a; }"
    "mixed-qubits", "qubit a;\ncx a, $0;"
    "not-in-gate", "qubit a;\ngate g b { cx a, b; }\ng a;"
    "not-in-gate", "int n = 1;\ngate g a { rz(n) a; }\ng $0;\nn = 2;"
    "qasm-type", "bit[2] c;\nh c[0];"
    "not-at-top", "for int i in [0:1] { qubit a; }"
    "qasm-type", "rx(pi ^ 2) $0;\ndelay[5] $0;\nconst int n = 1;\nn = 2;"
    "qasm-value", "rx(1 / 0) $0;\nrx(sqrt(-1)) $0;\ndelay[-1ns] $0;\nrx(1e999) $0;"
    "qasm-syntax", version2 "qreg q[1]\nh q;"
    "qasm-syntax", "qubit[2] q;\ncx q[0] q[1];"
    "qasm-syntax", "rx(1 +) $0;"
    "qasm-syntax", "gate g a { x a;"
    "qasm-syntax", "/* open"
    "qasm-unsupported", "OPENQASM 4;"
    "qasm-unsupported", "#pragma braket unitary([[0, 1], [1, 0]]) $0"
    "qasm-unsupported", "delay[durationof({ x $0; })] $1;"
    "qasm-unsupported", "gate g a, b { h a; cx a, b; }\npow(0.5) @ g $0, $1;"
    "unreadable-file", "include \"missing.inc\";"
]

let private chain (levels: int) (level: int -> string) =
    "gate g0(t) a { rx(t) a; }\n"
    + String.concat "\n" (List.map level [ 1..levels ])
    + $"\ng{levels}(1) $0;"

let private beyondLimits = [
    "ten thousand brackets", "too-deep", "rx(" + String.replicate 10_000 "(" + "1"
    "ten thousand signs", "too-deep", "rx(" + String.replicate 10_000 "-" + "1) $0;"
    "ten thousand blocks", "too-deep", String.replicate 10_000 "if (true) "
    "ten thousand inverses", "too-deep", String.replicate 10_000 "inv @ " + "x $0;"
    "a deep chain of definitions", "too-deep", chain 1000 (fun n -> $"gate g{n}(t) a {{ g{n - 1}(t) a; }}")
    "a deep chain that is called as it grows",
    "too-deep",
    chain 1000 (fun n -> $"gate g{n}(t) a {{ g{n - 1}(t) a; }} g{n}(1) $0;")
    "endless recursion", "too-deep", "def f() { f(); } f();"
    "definitions that double",
    "too-many-operations",
    chain 60 (fun n -> $"gate g{n}(t) a {{ g{n - 1}(t) a; g{n - 1}(t) a; }}")
    "a huge power", "too-much-unrolling", "pow(1e12) @ x $0;"
    "a huge array", "too-much-unrolling", "array[int, 100000, 100000] a;"
    "a register that doubles",
    "too-much-unrolling",
    "qubit[9999] q; x " + "q[0]; let a = q" + String.replicate 5000 " ++ q" + ";"
    "too many qubits", "too-many-qubits", "qubit[6000] a; qubit[6000] b;"
    "a huge register", "qasm-value", "qreg q[99999999999999999999];"
    "a huge integer", "qasm-value", "rx(1 << 99999999999) $0;"
]

[<Tests>]
let tests =
    testList "OpenQASM refusals" [
        test "each mistake is refused at its place, once, with a way out" {
            [
                for code, text in mistakes do
                    let errors =
                        try
                            read text |> ignore
                            failtest $"not refused: {text}"
                        with :? KikException as refusal ->
                            refusal.Diagnostics

                    Expect.all
                        errors
                        (fun error -> error.Code = code && error.Line.HasValue && not (isNull error.Hint))
                        text

                    for error in errors -> error.ToString() + "\n"
            ]
            |> String.concat "\n"
            |> Snapshot.matches "tests/Kik.Import.Tests/Qasm/Refusals.snap"
        }

        for name, code, text in beyondLimits do
            test $"{name} is past a limit" {
                Expect.equal (Fuzz.onSmallStack (fun () -> Inputs.refusal (fun () -> read text))).Code code "code"
            }

        test "nesting just within the limit fits a small stack" {
            let within = Kik.Sources.Limits.Nesting - 5

            for text in
                [
                    "rx("
                    + String.replicate within "("
                    + "1"
                    + String.replicate within ")"
                    + ") $0;"
                    String.replicate within "{" + "x $0;" + String.replicate within "}"
                    chain within (fun n -> $"gate g{n}(t) a {{ g{n - 1}(t) a; }}")
                ] do
                Expect.hasLength (Fuzz.onSmallStack (fun () -> read text)).Operations 1 "operations"
        }

        test "a loop without end is past a limit" {
            Expect.equal (Inputs.refusal (fun () -> read "while (true) { }")).Code "too-much-unrolling" "code"
        }

        test "a long file earns its loops no more steps" {
            let array = "array[bool, 1300000] a;"

            for text in [ array; "// " + String.replicate 500_000 "-" + "\nx $0;" + array ] do
                Expect.equal (Inputs.refusal (fun () -> read text)).Code "too-much-unrolling" "code"
        }

        test "an included file past the limit on length is refused" {
            let files = [ "a.inc", String.replicate (Kik.Sources.Limits.ScriptCharacters + 1) " " ]

            Expect.equal
                (Inputs.refusal (fun () -> readWith files [] "include \"a.inc\";")).Code
                "file-too-large"
                "code"
        }

        test "an operand is read alike with and without a blank after it" {
            let outcome (text: string) =
                try
                    listed (read text).Operations
                with :? KikLang.KikException as refusal ->
                    let first = refusal.Diagnostics[0]
                    $"{first.Column} {first.Span.Value.Text} {first.Message}"

            for operand in [ "q[1]"; "q[01]"; "q[2]"; "r[0]"; "one[0]"; "c[1]"; "pi[0]"; "q[999999999]" ] do
                for statement in [ "h"; "barrier"; "cx q[0],"; "gate g a { h" ] do
                    let text (blank: string) =
                        let closing = if statement.Contains '{' then " }\ng q[0];" else ""
                        $"qubit[2] q;\nqubit one;\nbit[2] c;\n{statement} {operand}{blank};{closing}"

                    Expect.equal (outcome (text "")) (outcome (text " ")) (text "")
        }

        test "files cannot include each other" {
            let files = [ "a.inc", "include \"b.inc\";"; "b.inc", "include \"./a.inc\";" ]
            Expect.equal (Inputs.refusal (fun () -> readWith files [] "include \"a.inc\";")).Code "include-cycle" "code"
        }

        test "a value that does not fit its input is refused by its flag" {
            for value in [ "16"; "1.5"; "-1"; "n"; "1 2" ] do
                Expect.equal
                    (Inputs.refusal (fun () -> readWith [] [ "n", value ] "input uint[4] n;")).File
                    "--set n"
                    value
        }
    ]
