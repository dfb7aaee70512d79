namespace Kik.Runtime;

/// <summary>
/// The Magnus terms of a small register, as row-major matrices on Pauli coefficients in the frame in which the circuit
/// starts. They are the exact derivatives of the circuit in the strength of its errors, taken step by step from the
/// exponential of a block-triangular matrix.
/// </summary>
internal static class MagnusTerms
{
    public const int MostQubits = 4;

    /// <summary>Ω1 = ∫ U†(t) L(t) U(t) dt.</summary>
    public static double[] Omega1(Circuit circuit, int qubitCount, RunContext context) =>
        Dyson(circuit, TermKinds.Noise, 1, qubitCount, context)[0];

    /// <summary>Ω2, such that K~ = U exp(Ω1 + Ω2 + …).</summary>
    public static double[] Omega2(Circuit circuit, int qubitCount, RunContext context)
    {
        double[][] terms = Dyson(circuit, TermKinds.Noise, 2, qubitCount, context);
        double[] square = new double[terms[0].Length];
        RealMatrix.Multiply(terms[0], terms[0], square, 1 << (2 * qubitCount));
        RealMatrix.AddScaled(terms[1], -0.5, square);
        return terms[1];
    }

    /// <summary>-iΘ, which is real: the integral of the coherent errors' -i[δH, ·] over K and then K_I.</summary>
    public static double[] MinusITheta(Circuit target, Circuit targetInverse, int qubitCount, RunContext context) =>
        Dyson(target.Then(targetInverse), TermKinds.DriveError | TermKinds.StaticError, 1, qubitCount, context)[0];

    /// <summary>χ, the first Magnus term of the cycle: 2 Ω1 - iΘ where K_I is the pulse inverse.</summary>
    public static double[] Chi(Circuit target, Circuit targetInverse, int qubitCount, RunContext context) =>
        Dyson(target.Then(targetInverse), ~TermKinds.Drive, 1, qubitCount, context)[0];

    // D_1 … D_order, where the circuit with the errors scaled by x is U (1 + x D_1 + x² D_2 + …).
    private static double[][] Dyson(Circuit circuit, TermKinds errors, int order, int qubitCount, RunContext context)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(qubitCount, MostQubits);
        int side = 1 << (2 * qubitCount);
        double[][] series =
            [RealMatrix.Identity(side), .. Enumerable.Range(0, order).Select(_ => new double[side * side])];
        Dictionary<Generator, double[][]> seriesOf = [];
        double[] product = new double[side * side];
        foreach (Step step in circuit.Only(TermKinds.Drive | errors).Steps)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            if (!seriesOf.TryGetValue(step.Generator, out double[][]? local))
            {
                seriesOf[step.Generator] = local = OfStep(step.Generator, order, context);
            }

            for (int power = order; power >= 0; power--)
            {
                double[] sum = new double[side * side];
                for (int own = 0; own <= power && own < local.Length; own++)
                {
                    Superoperator.Apply(local[own], step.Qubits.AsSpan(), series[power - own], product, side);
                    RealMatrix.AddScaled(sum, 1, product);
                }

                series[power] = sum;
            }
        }

        double[] back = RealMatrix.Transposed(series[0], side);
        return [.. series[1..].Select(term =>
        {
            double[] inFrame = new double[side * side];
            RealMatrix.Multiply(back, term, inFrame, side);
            return inFrame;
        })];
    }

    // The drives lie on the diagonal of blocks and the errors just above it; the top row of the solution is the series.
    private static double[][] OfStep(Generator generator, int order, RunContext context)
    {
        if (generator.Kinds == TermKinds.Drive)
        {
            return [context.Propagators.Transfer(generator, context.Cancellation)];
        }

        ResolvedGenerator source = context.Propagators.Resolved(generator);
        int side = 1 << (2 * generator.Width);
        MatrixFlow flow = new(source, (order + 1) * side % 8 == 0 ? (order + 1) * side : 4 * side);
        for (int term = 0; term < generator.Terms.Length; term++)
        {
            int above = generator.Terms[term].Kind == TermKinds.Drive ? 0 : 1;
            foreach (TermProduct product in source.Products[term])
            {
                for (int block = 0; block + above <= order; block++)
                {
                    int corner = (block * side * flow.Side) + ((block + above) * side);
                    product.MoveOn([0, 1, 2, 3]).AddTo(flow.MatrixOf(product.Shape)[corner..], side, flow.Side);
                }
            }
        }

        double[] solution = flow.Solve(context.Cancellation);
        return [.. Enumerable.Range(0, order + 1).Select(block => Enumerable.Range(0, side * side)
            .Select(entry => solution[(entry / side * flow.Side) + (block * side) + (entry % side)]).ToArray())];
    }
}
