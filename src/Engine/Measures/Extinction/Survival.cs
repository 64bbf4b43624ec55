namespace Ramify.Measures;

internal sealed class Survival() : Measure("survival", "probability of never dying out", Takes.Start)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
