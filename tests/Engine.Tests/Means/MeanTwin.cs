namespace Ramify.Tests;

/// <summary>The means by the textbook route in 320 bits: an unshifted Taylor series, squared, and a difference quotient.</summary>
internal static class MeanTwin
{
    public static BigFloat Value(RandomModel model, bool cumulative, int start, int? at, double time, int nudged = -1)
    {
        int n = model.States + 1, counter = n - 1;
        var a = new BigFloat[n, n];
        for (int e = 0; e < model.Events.Length; e++)
        {
            RandomEvent happening = model.Events[e];
            BigFloat rate = (BigFloat)happening.Rate * time;
            rate += e == nudged ? rate.TimesPowerOfTwo(-100) : 0;
            a[happening.From, happening.From] -= rate;
            foreach (int state in happening.Children.Append(happening.To).Where(state => state >= 0))
            {
                a[happening.From, state] += rate;
            }

            a[happening.From, counter] += rate * happening.Children.Count(child => at is null || child == at);
        }

        BigFloat[,] mean = Exponential(a);
        return cumulative
            ? mean[start, counter] + (at is null || at == start ? 1 : 0)
            : Enumerable.Range(0, model.States).Where(j => at is null || j == at).Aggregate((BigFloat)0, (sum, j) => sum + mean[start, j]);
    }

    public static double Elasticity(RandomModel model, bool cumulative, int start, int? at, double time, int e, BigFloat value) =>
        ((Value(model, cumulative, start, at, time, e) - value) / value).TimesPowerOfTwo(100).ToDouble();

    private static BigFloat[,] Exponential(BigFloat[,] a)
    {
        int n = a.GetLength(0), halvings = 12 + (int)Math.Max(0, a.Cast<BigFloat>().Max(entry => entry.Size));
        BigFloat[,] sum = Each(n, (i, j) => i == j ? 1 : 0);
        for (int k = 16; k > 0; k--)
        {
            BigFloat[,] product = Times(a, sum);
            BigFloat factor = ((BigFloat)1 / k).TimesPowerOfTwo(-halvings);
            sum = Each(n, (i, j) => (product[i, j] * factor) + (i == j ? 1 : 0));
        }

        for (int k = 0; k < halvings; k++)
        {
            sum = Times(sum, sum);
        }

        return sum;
    }

    private static BigFloat[,] Times(BigFloat[,] a, BigFloat[,] b) =>
        Each(a.GetLength(0), (i, j) => Enumerable.Range(0, a.GetLength(0)).Aggregate((BigFloat)0, (sum, k) => sum + (a[i, k] * b[k, j])));

    private static BigFloat[,] Each(int n, Func<int, int, BigFloat> entry)
    {
        var matrix = new BigFloat[n, n];
        for (int k = 0; k < n * n; k++)
        {
            matrix[k / n, k % n] = entry(k / n, k % n);
        }

        return matrix;
    }
}
