namespace Ramify.Measures;

internal sealed class MeanSize() : Measure("size", "mean number alive", Takes.Start | Takes.Time | Takes.At)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
