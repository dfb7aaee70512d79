/// One small program for each mistake that the front end reports.
module internal Kik.Dsl.Tests.Mistakes

open Kik.Dsl
open Kik.Dsl.Tests.InMemory

type Mistake = {
    Code: string
    Shown: string
    Run: unit -> Frontend.Loaded
}

let private script code (text: string) = {
    Code = code
    Shown = text
    Run = fun () -> load text
}

let private top code text =
    script code ("qubits a, b, q[3]\n" + text)

let private statement code text =
    top code ("circuit c {\n  " + text + "\n}")

let private setting code text =
    top code ("estimate e {\n  target = x a\n  " + text + "\n}")

let private others = [
    "bell.qasm", "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[2];\ncx q[0], q[1];"
    "empty.qasm", "OPENQASM 2.0;\nqreg q[2];"
    "back.kik", "use \"script.kik\""
    "toy.json", calibration
]

let private withFiles code text = {
    script code text with
        Run = fun () -> loadFiles (("script.kik", text) :: others)
}

let private set code text name value = {
    Code = code
    Shown = $"{text}\nwith --set {name}={value}"
    Run = fun () -> load text |> Frontend.set name value
}

let private on code (qubits: int[]) = {
    Code = code
    Shown = "bell.qasm with --on " + String.concat "," (Array.map string qubits)
    Run = fun () -> loadWith (LoadOptions(On = qubits)) others
}

let syntax = [
    yield!
        [
            "let x = 2 ** 3"
            "let x = true && false"
            "let x = np.pi"
            "let x = 2 × 3"
            "let x = 1 +"
            "let x = 1\n  + 2"
            "let if = 1"
            "x = 1"
            "h a"
            "qreg r[2];"
            "include \"qelib1.inc\";"
            "def f(x):"
            "/* note */"
            "}"
            "cirquit c { x a }"
            "use devices.kik"
            "let T = 1\nlet x = T ns"
            "let x = 1\u200E"
            "estimate { target = x a }"
            "let x = 0,5"
            "estimate e { let w = 1 }"
        ]
        |> List.map (top "syntax")
    yield!
        [
            "cx a b"
            "measure a -> m"
            "for i in range(3):"
            "if a = b { x a }"
            "static Z(a)"
            "gate g r { x r }"
            "qc.h(0)"
            "initial { x a }"
        ]
        |> List.map (statement "syntax")
    top "unknown-unit" "let x = 2pi"
    top "unknown-unit" "let x = 5 mhz"
    top "unknown-unit" "let x = 1 + 2j"
    top "number-out-of-range" "let x = 1e999"
    top "chained-operator" "let x = 1 < 2 < 3"
    top "chained-operator" "let x = 0 .. 2 .. 8"
    top "unclosed-bracket" "let x = sin(1\nlet y = 2"
    top "unclosed-bracket" "circuit c {\n  x a"
    top "unclosed-quote" "use \"device.kik"
    script "unknown-version" "version 2\nanything at all"
    top "misplaced" "version 1"
    script "nesting-too-deep" ("let x = " + String.replicate 201 "(")
]

let names = [
    statement "unknown-name" "noise 0.1 * dephasng(a)"
    yield!
        [
            "CNOT a, b"
            "H a"
            "measure a"
            "damping(a)"
            "rx(angle) a; ry(angle) a"
            "drive ZZ(a, b)"
            "c"
        ]
        |> List.map (statement "unknown-name")
    top "unknown-name" "let x = later\nlet later = 1"
    top "unknown-name" "device { nosie 0.1 * damping(a) }"
    top "duplicate-name" "qubits q[2]"
    top "duplicate-name" "gate g(r) r { x r }"
    top "duplicate-name" "estimate e { target = x a }\nrb e { lengths = [1] }"
    top "reserved-name" "circuit delay { x a }"
    top "not-standard" "gate rx r { x r }"
    top "gate-without-qubits" "gate g { x a }"
]

let types = [
    yield!
        [
            "noise Z(a)"
            "noise 0.1"
            "drive damping(a)"
            "drive 0.5"
            "x 0"
            "x q[3 / 2]"
            "x q[0 .. 1]"
            "x q(0)"
            "rx(1i) a"
            "rx(sin) a"
            "for i in 3 { x a }"
            "repeat 2.5 { x a }"
            "if 1 { x a }"
            "noise 0.1 + damping(a)"
            "noise Z(a) * damping(a)"
            "drive I(a)"
            "cx q[0], (a[0])"
        ]
        |> List.map (statement "wrong-type")
    top "wrong-type" "let N = 5\nlet x = N(a)"
    top "wrong-type" "let xs = [1, a]"
    top "wrong-type" "let x = integral(1, 0, 1)"
    top "wrong-type" "device { readout 0.99 }"
    yield!
        [ "cx a"; "rx a"; "h(a)"; "noise relaxation(a, 1)" ]
        |> List.map (statement "wrong-count")
    script "too-intricate" ("let f(x) = [[[[[[[[x]]]]]]]]\nlet g(x) = f(f(f(f(f(f(x))))))\nlet h(x) = g(g(g(g(g(x)))))")
]

let units = [
    statement "wrong-unit" "pulse 40 ns { drive 0.5 * X(a) }"
    statement "wrong-unit" "noise relaxation(a, 50 us, 40 us)"
    statement "wrong-unit" "delay(5 MHz) a"
    yield!
        [
            "let x = sin(3 ns)"
            "let x = 40 ns + 5"
            "let x = 1 ns .. 5 ns"
            "let f(x) = x + x * 1 ns"
            "let f(n) = (2 ns) ^ n"
        ]
        |> List.map (top "wrong-unit")
    statement "mixed-units" "delay(1) a\n  delay(40 ns) a"
    statement "mixed-units" "delay(40 ns) a\n  delay(1) a\n  delay(2) a"
    top "mixed-units" "device { noise 0.001 * damping(a) }\ncircuit c { delay(40 ns) a }"
]

let placement = [
    statement "misplaced" "pulse 1 { drive X(a); h a }"
    top "misplaced" "device { drive X(a) }"
    top "misplaced" "let n = length(all_qubits)"
    statement "no-drive" "pulse 1 { noise damping(a) }"
    top "initial-takes-time" "device { initial { delay(1) a } }"
]

let experiments = [
    top "missing-target" "estimate e { order = 2 }"
    setting "unknown-setting" "shot = 100"
    top "unknown-setting" "rb r { lengths = [1]; order = 2 }"
    setting "duplicate-setting" "target = y a"
    yield!
        [ "readout = mitigate"; "inversion = 1"; "order = Auto"; "prepare = cliffords" ]
        |> List.map (setting "bad-setting")
    setting "wrong-type" "shots = 10.5"
    top "not-a-param" "let w = 1\nestimate e { target = x a; sweep w = [1] }"
    top "dependent-sweep" "param n = 1\nparam k = 1\nestimate e { target = x a; sweep n = [1, 2]; sweep k = 0 .. n }"
    top "wrong-type" "param n = 1\nestimate e { target = x q[n]; sweep n = [0.5] }"
    set "not-a-param" "param theta = 1" "thta" "2"
    set "wrong-unit" "param T = 40 ns" "T" "50"
    set "wrong-type" "param n = 2\nqubits q[n]" "n" "2.5"
    set "syntax" "param x = 1" "x" "0,5"
]

let files = [
    withFiles "unreadable-file" "use \"gone.kik\""
    withFiles "circular-use" "use \"back.kik\""
    withFiles "wrong-file" "use \"bell.qasm\""
    withFiles "empty-circuit" "import \"empty.qasm\" as c"
    withFiles "second-calibration" "calibration \"toy.json\"\ncalibration \"toy.json\""
    withFiles "bad-setting" "calibration \"toy.json\" on [length([1])]"
    withFiles "bad-setting" "calibration \"toy.json\" { one_qubit_time = 35 }"
    withFiles
        "dependent-sweep"
        "param k = 0\ncalibration \"toy.json\" on [k]\nqubits a\nestimate e { target = x a; sweep k = [1] }"
    on "wrong-placement" [| 4 |]
    on "wrong-placement" [| 4; 4 |]
]

let groups = [
    "syntax", syntax
    "names", names
    "types", types
    "units", units
    "placement", placement
    "experiments", experiments
    "files", files
]
