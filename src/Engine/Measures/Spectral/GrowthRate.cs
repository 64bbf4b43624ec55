namespace Ramify.Measures;

internal sealed class GrowthRate() : Measure("growth", "long-run growth rate", Takes.Nothing)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
