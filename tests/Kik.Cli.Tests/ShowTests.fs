module Kik.Cli.Tests.ShowTests

open Expecto
open Kik.TestSupport

let private schedule =
    Repository.path "tests/Kik.Cli.Tests/Fixtures/Reference/schedule.kik"

[<Tests>]
let tests =
    testList "kik show" [
        for name, arguments in
            [
                "timetables", [ schedule ]
                "expanded", [ Tool.example "inversion.kik"; "--only"; "by_gates"; "--expand" ]
                "ir", [ Tool.example "leakage.kik"; "--ir" ]
                "point", [ Tool.example "figure2.kik"; "--only"; "average"; "--point"; "7" ]
            ] do
            test $"prints {name} as recorded" {
                Tool.output ("show" :: arguments)
                |> Snapshot.matches $"tests/Kik.Cli.Tests/Snapshots/show-{name}.snap"
            }

        test "gives mirrored times in seconds as JSON" {
            let script =
                "qubits a, b\ngate sx x { pulse 30 ns { drive pi / 4 / 30 ns * X(x) } }\n"
                + "estimate e { target = { sx a; delay(100 ns) b } }"

            Tool.withScript script (fun path ->
                let view = Tool.json [ "show"; path; "--ir" ] |> Tool.at "experiments/0"
                Expect.equal ((Tool.at "inverse/timetable/1/text" view).GetValue<string>()) "inverse sx a" "the gate"
                Close.number 1e-20 (Tool.numberAt "inverse/timetable/1/body/0/start" view) 70e-9 "its pulse's start"
                Close.number 1e-20 (Tool.numberAt "inverse/ir/0/duration" view) 30e-9 "its step")
        }

        test "refuses a point past the sweep, and a device script without a calibration" {
            Expect.equal (Tool.run [ "show"; schedule; "--point"; "1" ]).Code 1 "the point"
            Expect.equal (Tool.run [ "show"; schedule; "--device-script" ]).Code 2 "the device script"
        }
    ]
