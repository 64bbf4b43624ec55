namespace Ramify.Measures;

internal sealed class TotalProgeny() : Measure("total", "mean number that will ever live", Takes.Start | Takes.At)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
