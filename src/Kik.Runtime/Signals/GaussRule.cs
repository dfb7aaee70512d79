namespace Kik.Runtime;

/// <summary>Gauss-Legendre quadrature on [0, 1]. MathNet's would build all its tables at start-up.</summary>
internal sealed class GaussRule
{
    public GaussRule(int count)
    {
        (Nodes, Weights) = (new double[count], new double[count]);
        for (int i = 0; i < count; i++)
        {
            double x = -Math.Cos(Math.PI * (i + 0.75) / (count + 0.5));
            double slope = 0;
            for (int iteration = 0; iteration < 6; iteration++)
            {
                (double value, double previous) = (x, 1);
                for (int degree = 2; degree <= count; degree++)
                {
                    (value, previous) =
                        (((((2 * degree) - 1) * x * value) - ((degree - 1) * previous)) / degree, value);
                }

                slope = count * ((x * value) - previous) / ((x * x) - 1);
                x -= value / slope;
            }

            (Nodes[i], Weights[i]) = ((x + 1) / 2, 1 / ((1 - (x * x)) * slope * slope));
        }
    }

    /// <summary>Integrates a signal over a panel that resolves it, to rounding error.</summary>
    public static GaussRule Fine { get; } = new(16);

    /// <summary>In rising order.</summary>
    public double[] Nodes { get; }

    public double[] Weights { get; }

    public double Integrate(Func<double, double> function, Panel panel)
    {
        double sum = 0;
        for (int i = 0; i < Nodes.Length; i++)
        {
            sum += Weights[i] * function(panel.At(Nodes[i]));
        }

        return sum * panel.Width;
    }
}
