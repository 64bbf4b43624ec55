namespace Ramify.Measures;

internal sealed class SizeVariance() : Measure("size-variance", "variance of the number alive", Takes.Start | Takes.Time | Takes.At)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
