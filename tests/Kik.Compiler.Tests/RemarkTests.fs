module Kik.Compiler.Tests.RemarkTests

open Expecto
open Kik.Compiler
open Kik.Dsl
open Kik.Import.Tests

let private circuit (gates: string) =
    "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[3];\n" + gates

let private pointOf (options: LoadOptions) (files: (string * string) list) =
    (Scripts.loadWith options files).Experiments[0].Point 0

let private onScript (device: string) (gates: string) =
    pointOf (LoadOptions(Device = "device.kik")) [ "c.qasm", circuit gates; "device.kik", device ]

let private onCalibration (calibration: string) (gates: string) =
    pointOf (LoadOptions(Calibration = "device.json")) [ "c.qasm", circuit gates; "device.json", calibration ]

let private names (at: Point) = [ for entry in at.Target.Entries -> entry.Operation.Name ]

[<Tests>]
let tests =
    testList "imported circuits on a device" [
        test "the gates that ran without noise are named" {
            let device =
                "device { noise damping(all_qubits) }\ngate sx a { pulse 1 { drive pi / 4 * X(a) } }\n"
                + "gate cx c, t { cx c, t; noise 0.1 * dephasing(t) }"

            let at = onScript device "t q[0]; sx q[1]; cz q[0], q[1];"
            Expect.stringEnds (Seq.exactlyOne at.Warnings) ": `h`, `t`." "the warning"
        }

        test "a script's own ideal gates, and a calibration's turns about Z, go without saying" {
            Expect.isEmpty (Scripts.target "qubits a" "h a").Warnings "a script"

            Expect.isEmpty
                (onCalibration Samples.ibmCx "t q[0]; rz(1) q[1]; h q[1]; cx q[0], q[1];").Warnings
                "a calibration"
        }

        test "a calibration's repairs are named only for the qubits in use" {
            let qubits = [
                Samples.ibmQubit "100" "80"
                Samples.ibmQubit "60" "110"
                Samples.ibmQubit "50" "400"
            ]

            let calibration =
                Samples.ibm qubits (Samples.ibmGate "cx" "0, 1" "0.01" "300" :: Samples.sxGates)

            Expect.isEmpty (onCalibration calibration "x q[0]; x q[1];").Warnings "qubits 0 and 1"
            Expect.stringContains (Seq.exactlyOne (onCalibration calibration "x q[2];").Warnings) "qubit 2" "qubit 2"
        }

        test "a file's own gate yields only to one that is the same unitary" {
            let gates = "gate kick(a) b { h b; rz(a) b; h b; }\nkick(0.4) q[0];"

            Expect.equal
                (names (onScript "gate kick(a) b { pulse 1 { drive a / 2 * X(b) } }" gates))
                [ "kick" ]
                "the same"

            Expect.equal
                (names (onScript "gate kick(a) b { pulse 1 { drive a * X(b) } }" gates))
                [ "h"; "rz"; "h" ]
                "another"
        }

        test "a qubit declared after an import does not take an imported one's number" {
            let program = "import \"c.qasm\" as c\nqubits extra\nestimate e { target = c }"

            let at =
                pointOf (LoadOptions()) [ "test.kik", program; "c.qasm", circuit "cx q[0], q[2];" ]

            Expect.equal [ for qubit in at.Qubits -> qubit.Physical ] [ 0; 2; 3 ] "numbers"
        }
    ]
