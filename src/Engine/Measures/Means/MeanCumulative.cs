namespace Ramify.Measures;

internal sealed class MeanCumulative() : Measure("cumulative", "mean number that ever lived", Takes.Start | Takes.Time | Takes.At)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
