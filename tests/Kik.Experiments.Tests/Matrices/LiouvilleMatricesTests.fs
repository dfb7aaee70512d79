module Kik.Experiments.Tests.LiouvilleMatricesTests

open System.Numerics
open Expecto
open MathNet.Numerics.LinearAlgebra
open KikLang
open Kik.TestSupport

let private program =
    KikProgram.Compile
        """qubits a, b
estimate turn {
  prepare = ry(0.7) a
  target = pulse 1 as t {
    drive t * Z(a) * X(b) + 0.4 * X(a)
    static error 0.002 * Z(b)
    noise 0.001 * damping(a) + 0.002 * dephasing(b)
  }
  order = 1
}
"""

[<Tests>]
let tests =
    testList "Liouville matrices" [
        test "they give the values of a run" {
            let m, result = program.Matrices(), program.Run().Estimates[0]
            let exact = nonNull result.Exact

            let infidelity (circuit: Matrix<float>) =
                1.0 - (m.Ideal * m.State).DotProduct(circuit * m.State)

            let expectation (matrix: Matrix<float>) = m.State.DotProduct(matrix * m.State)

            Close.numbers
                1e-10
                [
                    infidelity m.NoiseOnly
                    infidelity m.Target
                    -expectation m.Omega1
                    expectation (m.Inverse * m.Target)
                ]
                [ exact.Incoherent; exact.Total; exact.FirstOrder.Value; result.Survival[1] ]
                "values"
        }

        test "the terms are those of the series" {
            let m = program.Matrices()

            let series =
                Matrix<float>.Build.DenseIdentity 16 + m.Omega1 + m.Omega1 * m.Omega1 / 2.0

            let miss (terms: Matrix<float>) =
                (m.NoiseOnly - m.Ideal * terms).L2Norm()

            Expect.isLessThan (miss (series + m.Omega2)) (m.Omega1.L2Norm() ** 3.0) "K~ to second order"
            Expect.isGreaterThan (miss series) (m.Omega1.L2Norm() ** 3.0) "K~ without Omega 2"
            let chi = m.Omega1.ToComplex() * Complex(2.0, 0.0) - m.Theta * Complex.ImaginaryOne
            Close.number 1e-10 ((chi - m.Chi.ToComplex()).FrobeniusNorm()) 0.0 "chi"
        }

        test "the basis puts qubit 0 first, and a read is a copy" {
            let m = program.Matrices()
            Expect.equal [ m.Basis[1]; m.Basis[12] ] [ "XI"; "IZ" ] "names"
            Close.numbers 1e-14 [ m.State[1]; m.State[12] ] [ sin 0.7 / 2.0; 0.5 ] "state"
            m.Ideal.Clear()
            Expect.equal m.Ideal[0, 0] 1.0 "trace"
        }

        test "five qubits are refused" {
            let large = KikProgram.Compile "qubits q[5]\nestimate wide { target = h q }"
            Expect.throwsT<KikException> (fun () -> large.Matrices() |> ignore) "refused"
        }
    ]
