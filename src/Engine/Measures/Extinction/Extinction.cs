namespace Ramify.Measures;

internal sealed class Extinction() : Measure("extinction", "probability of dying out", Takes.Start)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
