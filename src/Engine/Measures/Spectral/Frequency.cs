namespace Ramify.Measures;

internal sealed class Frequency() : Measure("frequency", "long-run share", Takes.RequiredAt)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
