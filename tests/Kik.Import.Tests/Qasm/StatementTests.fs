module Kik.Import.Tests.StatementTests

open System.Text
open Expecto
open Kik.Import
open Kik.Import.Tests.Reading
open Kik.Sources

let private reads (name: string) (text: string) (expected: string) =
    test name { Expect.equal (listed (read text).Operations) expected "operations" }

let private warnings (text: string) = [ for warning in (read text).Warnings -> warning.Code ]

let private ofVersion2 = [
    reads "registers are numbered in order of declaration" (version2 "qreg a[2]; qreg b[2]; cx b[1], a[0];") "cx 3,0"
    reads
        "a gate is broadcast over registers"
        (version2 "qreg a[2]; qreg b[2]; cx a, b; cx a[0], b;")
        "cx 0,2; cx 1,3; cx 0,2; cx 0,3"
    reads
        "in version 2, ^ is a power that binds tighter than minus, and / never truncates"
        (version2 "qreg q[1]; u3(-2^2, 1/2, 2^3^0*ln(exp(2))) q[0]; rz(pi*-0.25) q; rz(1.e-1+.5) q;")
        "u3(-4,0.5,4) 0; rz(-0.785398) 0; rz(0.6) 0"
    reads
        "qelib1.inc marks a file with no version line as version 2"
        "include \"qelib1.inc\"; qreg q[1]; rz(1/2) q;"
        "rz(0.5) 0"
    reads
        "the keywords of version 3 are plain names in version 2"
        (version2 "qreg input[1]; gate box(angle) bit { rx(angle) bit; } box(1) input;")
        "box(1)[rx(1) 0] 0"
    reads
        "a definition keeps its name, and sees the gates in force where it stands"
        (version2
            "gate g(t) a, b { rz(t / 2) b; barrier a, b; x a; } gate x a { y a; } qreg q[3]; g(1) q[2], q[0]; x q[1];")
        "g(1)[rz(0.5) 1; barrier 0,1; x 0] 2,0; x[y 0] 1"
    reads
        "a definition may be repeated word for word"
        (version2 "gate g a { x a; } gate g a { x a; } qreg q[1]; g q;")
        "g[x 0] 0"
    reads
        "mcx takes any number of controls"
        (version2 "qreg q[3]; mcx q[0], q[1]; mcx q[0], q[1], q[2];")
        "cx 0,1; ccx 0,1,2"
    reads
        "pytket's barriers may name bits"
        (version2 "qreg q[2]; creg c[1]; x q; barrier q[1], c[0]; barrier c;")
        "x 0; x 1; barrier 1"
    reads
        "an opaque gate with a known name is that gate"
        (version2 "opaque RZZ(t) a, b; qreg q[2]; RZZ(1) q[0], q[1];")
        "rzz(1) 0,1"
    reads
        "initial resets and final measurements are dropped, though other qubits go on"
        (version2 "qreg q[2]; creg c[2]; reset q[0]; h q[0]; measure q[0] -> c[0]; reset q[1]; x q[1]; measure q -> c;")
        "h 0; x 1"
    reads
        "Quantinuum's classical statements leave the gates alone"
        "OPENQASM 2.0; include \"hqslib1.inc\"; qreg q[2]; creg c[2]; creg d[2]; c = 1;
         order2 q[0], q[1]; ZZ() q[0], q[1]; measure q -> c; d = c ^ d; d[0] = c[1];"
        "barrier 0,1; ZZ[rzz(1.5708) 0,1] 0,1"

    test "untouched qubits are dropped, also from barriers, and the rest keep their numbers" {
        let circuit =
            read (version2 "qreg q[127]; creg c[127]; cx q[40], q[7]; barrier q; barrier q[3]; measure q -> c;")

        Expect.equal [ for qubit in circuit.Qubits -> qubit.Number, qubit.Name ] [ 7, "q[7]"; 40, "q[40]" ] "qubits"
        Expect.equal (listed circuit.Operations) "cx 40,7; barrier 7,40" "operations"
    }

    test "equal calls of a defined gate share its body" {
        match (read (version2 "gate g(t) a { rz(t) a; } qreg q[2]; g(1) q;")).Operations with
        | [| ImportedOperation.Defined(first, _, _); ImportedOperation.Defined(second, _, _) |] ->
            Expect.equal first second "one object"
        | other -> failtest (listed other)
    }

    test "an included file is found beside the one that names it" {
        let files = [
            "lib/a.inc", "include \"b.inc\"; gate g a { k a; }"
            "lib/b.inc", "gate k a { h a; }"
        ]

        Expect.equal
            (listed (readWith files [] (version2 "include \"lib/a.inc\"; qreg q[1]; g q;")).Operations)
            "g[k[h 0] 0] 0"
            "read"
    }
]

let private ofVersion3 = [
    let on (count: int) body = version3 $"qubit[{count}] q; {body}"

    reads
        "Braket's physical qubits need no declaration"
        "OPENQASM 3.0; bit[1] b; cnot $2, $8; b[0] = measure $2;"
        "cx 2,8"

    reads
        "ranges include their end and have the step in the middle"
        (on 6 "x q[1:2]; y q[5:-2:0]; z q[0:4:6];")
        "x 1; x 2; y 5; y 3; y 1; z 0; z 4"

    reads
        "indices may be negative, open or a set"
        (on 4 "x q[-1]; y q[2:]; z q[:0]; h q[{3, 0}]; s q[-2:-1];")
        "x 3; y 2; y 3; z 0; h 3; h 0; s 2; s 3"

    reads
        "Qiskit's aliases gather loose qubits and bits"
        "qubit a; qubit b; bit x; bit y; let q = {b, a}; let c = {x, y}; cx q[0], q[1]; c = measure q;"
        "cx 1,0"

    reads "a gate on no qubits is a phase" "gate g(t) { gphase(t); } g(1); ctrl @ g(2) $0;" "p(2) 0"
    reads "a gate may read a variable that stays as it is" "int n = 2; gate g a { rz(n) a; } g $0;" "g[rz(2) 0] 0"
    reads "a subroutine's qubits may follow its name" "def f(qubit a) { x a; } f $3;" "x 3"
    reads "aliases join and slice registers" (on 4 "let a = q[3] ++ q[0:1]; let b = a[0:2:2]; cx b[0], b[1];") "cx 3,1"

    reads
        "loops run over ranges, sets, arrays and bits"
        (on
            4
            "for int i in [3:-2:0] x q[i]; for float t in {0.5, 2} rz(t) q[0];
             array[int[8], 2] a = {2, 0}; for uint i in a { y q[i]; } for bit b in \"10\" h q[b]; for i in [1:0] z q;")
        "x 3; x 1; rz(0.5) 0; rz(2) 0; y 2; y 0; h 0; h 1"

    reads
        "while, break, continue, switch and end follow known values"
        (on
            4
            "int n = 0; while (true) { n += 1; if (n == 2) continue; else if (n > 3) break; x q[n];
             } switch (n) { case 1, 2 { y q[0]; } default { z q[0]; } } end; h q;")
        "x 1; x 3; z 0"

    reads
        "the bits of an integer count from the lowest"
        (on
            4
            "uint[4] a = 0b0110; a[3] = 1; bit[4] b = \"0001\";
             for uint i in [0:3] { if (bool(a[i])) x q[i]; if (b[i] == 1) y q[i]; }")
        "y 0; x 1; x 2; x 3"

    reads
        "casts truncate, and wrap to their width"
        (on
            1
            "u(int(-2.7), uint[2](7), int[4](0xF)) q; angle[2] a = -1.5; u(a, a + a, 7 / 2.0) q;
             u(popcount(rotl(\"110\", 1)), ~uint[3](1), 2 ** 3 % 5) q;")
        "u(-2,3,-1) 0; u(4.71239,3.14159,3.5) 0; u(2,6,3) 0"

    reads
        "a gate sees constants and may loop"
        (version3 "const int n = 2; gate g(θ) a { for int i in [1:n] rz(θ * i) a; } qubit q; g(τ / π) q;")
        "g(2)[rz(2) 0; rz(4) 0] 0"

    reads
        "subroutines take qubits, return values and may measure at the end"
        (on
            2
            "def half(float t) -> float { return t / 2;
             } def last(qubit[2] a, int i) -> bit { rx(half(1)) a[i]; return measure a[i];
             } bit c = last(q, 1); last(q, 0);")
        "rx(0.5) 1; rx(0.5) 0"

    reads
        "delays take units"
        (on 2 "x q; duration d = 1µs; delay[2 * d + 10 ns] q[0]; delay[0.001ms] q; delay[1e-9s];")
        "x 0; x 1; delay(2010) 0; delay(1000) 0,1; delay(1) 0,1"

    reads
        "a barrier with no operands holds every qubit in use"
        "barrier; x $4; barrier; x $1;"
        "barrier 1,4; x 4; barrier 1,4; x 1"

    reads "a delay after the measurement is no part of the circuit" (on 1 "x q; measure q; delay[1us] q;") "x 0"
    reads "in a circuit with no gate, delays name the qubits" (on 3 "delay[1us] q[1];") "delay(1000) 1"

    reads
        "a box starts and ends on its qubits together, and pragmas and annotations say nothing"
        "#pragma braket verbatim\nbox { x $0; y $1;
         }\n@noswap now\nz $2;\npragma any thing\n#pragma braket result probability $0"
        "barrier 0,1; x 0; y 1; barrier 0,1; z 2"

    reads
        "modifiers give the plainest standard gate"
        (on 3 "ctrl @ x q[0], q[1]; ctrl @ cx q[0], q[1], q[2]; pow(0.5) @ x q[0]; inv @ s q[0];")
        "cx 0,1; ccx 0,1,2; sx 0; inverse[s 0]"

    test "inputs, stretches and dt take their values from the options" {
        let inputs = [
            "t", "1/2"
            "b", "01"
            "g", "5 ns"
            "dt", "0.5ns"
            "xs", "[1, 2]"
            "other", "x"
        ]

        let body =
            "input float t; input bit[2] b; input array[int, 2] xs; stretch g; rx(t * xs[1]) q[b[0]];
             delay[g + 10dt] q[1];"

        let circuit = readWith [] inputs (on 2 body)
        Expect.equal (listed circuit.Operations) "rx(1) 1; delay(10) 1" "operations"
        Expect.equal (List.sort circuit.Inputs) [ "b"; "dt"; "g"; "t"; "xs" ] "taken"
        Expect.isEmpty circuit.Warnings "warnings"
    }

    test "Qiskit's opaque delay of version 2 counts in dt" {
        let circuit =
            readWith [] [ "dt", "2ns" ] (version2 "opaque delay(param0) q0; qreg q[1]; x q; delay(16.0) q[0];")

        Expect.equal (listed circuit.Operations) "x 0; delay(32) 0" "operations"
    }

    test "whatever is read otherwise than its author may mean is warned of" {
        for body, code in
            [
                "rx(1/2) q;", "integer-arithmetic"
                "rx(pi / (2^3)) q;", "integer-arithmetic"
                "stretch g; x q; delay[g] q;", "stretch-is-zero"
                "box[1us] { x q; }", "box-duration"
                "x q[0]; delay[1us] q[1];", "delay-dropped"
                "ctrl @ U(1, 2, 3) q[0], q[1];", "disputed-phase"
                "x q;\n#pragma braket noise bit_flip(0.1) q[0]", "noise-pragma"
            ] do
            Expect.equal (warnings (on 2 body)) [ code ] body

        Expect.isEmpty (warnings (on 2 "U(4/2, pi/2, 0) q[1/2]; inv @ u3(1, 2, 3) q;")) "nothing to warn of"
    }
]

let private forms = [
    test "encodings, line ends and pasted characters make no difference" {
        let pasted =
            "// café\r\nOPENQASM 2.0;\r\ninclude “qelib1.inc”;\rqreg\u00A0q[1];\t/* one\r\n */rz(\u22120.5) q[0];"

        for encoding in [ Encoding.UTF8; Encoding.Unicode; Encoding.BigEndianUnicode ] do
            let source =
                SourceText.Decode(
                    "circuit.txt",
                    System.ReadOnlySpan(Array.append (encoding.GetPreamble()) (encoding.GetBytes pasted))
                )

            Expect.isTrue (OpenQasm.recognises source) "recognised"
            Expect.equal (listed (readSource [] [] source).Operations) "rz(-0.5) 0" encoding.WebName
    }

    test "a script is not taken for OpenQASM" {
        Expect.isFalse (OpenQasm.recognises (SourceText("a.kik", "// OPENQASM\nqubits q[2]"))) "script"
        Expect.isTrue (OpenQasm.recognises (SourceText("a.QASM3", "h $0;"))) "by name"
    }

    reads "a long sum needs no deep recursion" ("rz(0" + String.replicate 50_000 "+1" + ") $0;") "rz(50000) 0"
]

[<Tests>]
let tests = testList "OpenQASM statements" (ofVersion2 @ ofVersion3 @ forms)
