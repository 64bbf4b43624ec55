namespace Ramify.Measures;

internal sealed class ReproductionNumber() : Measure("r0", "basic reproduction number", Takes.Nothing)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
