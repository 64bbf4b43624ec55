namespace Ramify.Measures;

internal sealed class ExtinctBy() : Measure("extinct-by", "probability of having died out", Takes.Start | Takes.Time)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
