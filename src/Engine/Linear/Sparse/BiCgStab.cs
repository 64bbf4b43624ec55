namespace Ramify.Linear;

/// <summary>Van der Vorst's stabilized biconjugate gradients. Unlike restarted GMRES, it needs only five vectors and does not stall on diffusion.</summary>
internal sealed class BiCgStab
{
    private const int Patience = 500;
    private readonly double[] _shadow, _residual, _direction, _image, _smoothed;

    public BiCgStab(int n)
    {
        (_shadow, _residual, _direction, _image, _smoothed) = (new double[n], new double[n], new double[n], new double[n], new double[n]);

        // The usual shadow, the first residual, breaks down at once on a right side with a single entry.
        for (int i = 0; i < n; i++)
        {
            _shadow[i] = 1 + Scatter.Signed(i);
        }
    }

    /// <summary>Products with the matrix so far.</summary>
    public long Products { get; private set; }

    /// <summary>
    /// Overwrites b with x, where -M x = b, until the preconditioned residual in units of <paramref name="weight"/> has shrunk by
    /// <paramref name="reduction"/>. False if it broke down or stalled before it had shrunk tenfold.
    /// </summary>
    public bool Solve(SplitMatrix matrix, double[] x, double[] weight, double reduction, SolveOptions options)
    {
        double[] r = _residual, p = _direction, v = _image, t = _smoothed;
        matrix.SweepDown(x);
        double first = 0;
        for (int i = 0; i < x.Length; i++)
        {
            first = Math.Max(first, Math.Abs(x[i] /= weight[i]));
        }

        if (first == 0)
        {
            return true;
        }

        for (int i = 0; i < x.Length; i++)
        {
            (r[i], p[i], x[i]) = (x[i] / first, x[i] / first, 0);
        }

        double norm = 1, best = 1, rho = Dot(_shadow, r);
        for (int stalled = 0; stalled < Patience; stalled++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            options.Pulse?.Invoke();
            Apply(p, v);
            double alpha = rho / Dot(_shadow, v);
            if (!double.IsFinite(alpha) || (norm = Advance(x, alpha, p, v)) <= reduction)
            {
                break;
            }

            // Sleijpen and van der Vorst's floor on the angle keeps the step from vanishing where eigenvalues are complex.
            Apply(r, t);
            double tt = Dot(t, t), tr = Dot(t, r), rr = Dot(r, r);
            double omega = Math.CopySign(Math.Max(Math.Abs(tr / tt), 0.7 * Math.Sqrt(rr / tt)), tr);
            if (!double.IsFinite(omega) || (norm = Advance(x, omega, r, t)) <= reduction)
            {
                break;
            }

            (best, stalled) = norm < best / 2 ? (norm, 0) : (best, stalled);
            double next = Dot(_shadow, r), beta = next / rho * (alpha / omega);
            rho = next;
            for (int i = 0; i < p.Length; i++)
            {
                p[i] = r[i] + (beta * (p[i] - (omega * v[i])));
            }
        }

        for (int i = 0; i < x.Length; i++)
        {
            x[i] *= first * weight[i];
        }

        matrix.SweepUp(x);
        return norm <= Math.Max(reduction, 0.1);

        void Apply(double[] from, double[] to)
        {
            matrix.Apply(from, weight, to);
            Products++;
        }
    }

    private static double Dot(double[] a, double[] b) => System.Numerics.Tensors.TensorPrimitives.Dot(a, b);

    private double Advance(double[] x, double step, double[] direction, double[] image)
    {
        double[] r = _residual;
        double norm = 0;
        for (int i = 0; i < r.Length; i++)
        {
            x[i] += step * direction[i];
            double size = Math.Abs(r[i] -= step * image[i]);
            if (!(size <= norm))
            {
                norm = double.IsNaN(size) ? double.PositiveInfinity : size;
            }
        }

        return norm;
    }
}

/// <summary>Fixed numbers without a pattern that a model could share.</summary>
internal static class Scatter
{
    /// <summary>A number between -1 and 1, from a multiplicative hash of the index.</summary>
    public static double Signed(int index)
    {
        ulong bits = (ulong)(index + 1) * 0x9E3779B97F4A7C15;
        return (long)((bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93) / -(double)long.MinValue;
    }
}
