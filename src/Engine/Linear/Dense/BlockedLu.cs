using Ramify.Lanes;

namespace Ramify.Linear;

/// <summary>A Q = L U with a unit diagonal in U.</summary>
internal static unsafe class BlockedLu<T>
    where T : unmanaged, ILane<T>
{
    public static void Factor(int n, double* a, int* pivots)
    {
        for (int j = 0; j < n; j++)
        {
            double* row = a + ((nint)j * n);
            int best = j;
            for (int c = j + 1; c < n; c++)
            {
                best = Math.Abs(row[c]) > Math.Abs(row[best]) ? c : best;
            }

            pivots[j] = best;
            for (double* r = a; best != j && r < a + ((nint)n * n); r += n)
            {
                (r[j], r[best]) = (r[best], r[j]);
            }

            Rows<T>.Combine(n - j - 1, 1 / row[j], row + j + 1, row + j + 1, false);
            for (double* r = row + n; r < a + ((nint)n * n); r += n)
            {
                Rows<T>.Combine(n - j - 1, -r[j], row + j + 1, r + j + 1, true);
            }
        }
    }

    public static void Solve(int n, double* a, int* pivots, double* sides, int count, bool transposed)
    {
        for (double* x = sides; x < sides + ((nint)count * n); x += n)
        {
            if (transposed)
            {
                for (nint j = 0; j < n; j++) { (x[j], x[pivots[j]]) = (x[pivots[j]], x[j]); }
                for (nint j = 0; j < n; j++) { Rows<T>.Combine(n - j - 1, -x[j], a + (j * n) + j + 1, x + j + 1, true); }
                for (nint j = n - 1; j >= 0; j--) { x[j] /= a[(j * n) + j]; Rows<T>.Combine(j, -x[j], a + (j * n), x, true); }
            }
            else
            {
                for (nint j = 0; j < n; j++) { x[j] = (x[j] - Rows<T>.Dot(j, a + (j * n), x)) / a[(j * n) + j]; }
                for (nint j = n - 1; j >= 0; j--) { x[j] -= Rows<T>.Dot(n - j - 1, a + (j * n) + j + 1, x + j + 1); }
                for (nint j = n - 1; j >= 0; j--) { (x[j], x[pivots[j]]) = (x[pivots[j]], x[j]); }
            }
        }
    }
}
