namespace Kik.Import.Qasm

open System
open System.Numerics

/// A one-qubit unitary with its global phase, row by row.
type internal Rotation = {
    A: Complex
    B: Complex
    C: Complex
    D: Complex
}

[<RequireQualifiedAccess>]
module internal Rotation =
    let private tolerance: float = 1e-12

    let private unit (phase: float) : Complex =
        Complex.FromPolarCoordinates(1.0, phase)

    /// e^(i·phase) times Qiskit's U(θ, φ, λ), whose top left entry is real.
    let euler (theta: float) (phi: float) (lambda: float) (phase: float) : Rotation = {
        A = unit phase * cos (theta / 2.0)
        B = unit (phase + lambda) * -sin(theta / 2.0)
        C = unit (phase + phi) * sin (theta / 2.0)
        D = unit (phase + phi + lambda) * cos (theta / 2.0)
    }

    let phase (angle: float) : Rotation = euler 0.0 0.0 0.0 angle

    let andThen (first: Rotation) (second: Rotation) : Rotation = {
        A = second.A * first.A + second.B * first.C
        B = second.A * first.B + second.B * first.D
        C = second.C * first.A + second.D * first.C
        D = second.C * first.B + second.D * first.D
    }

    let adjoint (rotation: Rotation) : Rotation = {
        A = Complex.Conjugate rotation.A
        B = Complex.Conjugate rotation.C
        C = Complex.Conjugate rotation.B
        D = Complex.Conjugate rotation.D
    }

    let isDiagonal (rotation: Rotation) : bool = rotation.C.Magnitude < tolerance

    /// The phase by which `rotation` exceeds `other`, where they differ by nothing else.
    let phaseOver (other: Rotation) (rotation: Rotation) : float option =
        let ratio = andThen (adjoint other) rotation

        if isDiagonal ratio && (ratio.A - ratio.D).Magnitude < tolerance then
            Some ratio.A.Phase
        else
            None

    /// The four arguments of `euler`.
    let angles (rotation: Rotation) : float array =
        let determinant = rotation.A * rotation.D - rotation.B * rotation.C
        let phase = rotation.A.Phase

        let phi =
            if isDiagonal rotation then
                0.0
            else
                rotation.C.Phase - phase

        let theta = 2.0 * atan2 rotation.C.Magnitude rotation.A.Magnitude

        [|
            theta
            phi
            Math.IEEERemainder(determinant.Phase - 2.0 * phase - phi, Math.Tau)
            phase
        |]

    /// The principal power: eigenphases are taken in (-π, π].
    let power (exponent: float) (rotation: Rotation) : Rotation =
        let mean = (rotation.A * rotation.D - rotation.B * rotation.C).Phase / 2.0
        let special = andThen rotation (phase -mean)
        let sine = sqrt (special.A.Imaginary ** 2.0 + special.C.Magnitude ** 2.0)
        let half = atan2 sine special.A.Real

        let raised (eigenphase: float) =
            let principal = Math.IEEERemainder(eigenphase, Math.Tau)

            unit (
                exponent
                * (if principal < 1e-9 - Math.PI then
                       principal + Math.Tau
                   else
                       principal)
            )

        let upper, lower = raised (mean + half), raised (mean - half)
        let centre = (upper + lower) / 2.0
        // special = cos(half) + i·sine·N, where N has the eigenvalues ±1.
        let slope =
            if sine < tolerance then
                Complex.Zero
            else
                (upper - lower) / Complex(0.0, 2.0 * sine)

        {
            A = centre + slope * Complex(0.0, special.A.Imaginary)
            B = slope * special.B
            C = slope * special.C
            D = centre + slope * Complex(0.0, special.D.Imaginary)
        }
