namespace Ramify.Tests;

internal static class Close
{
    /// <summary>Asserts |actual - expected| &lt;= relative * |expected| + absolute. NaN is close to nothing.</summary>
    public static void To(double expected, double actual, double relative = 1e-12, double absolute = 0, string what = "value") =>
        Assert.True(
            expected == actual || (double.IsFinite(expected) && Math.Abs(actual - expected) <= (relative * Math.Abs(expected)) + absolute),
            FormattableString.Invariant($"{what} is {actual:R}, should be {expected:R}"));
}
