namespace Ramify.Measures;

/// <summary>The probability that the line of the founders ends.</summary>
internal sealed class Extinction() : Measure("extinction", "probability of dying out", Takes.Start)
{
    public override IPointSolver CreateSolver(SolverContext context) => new ExtinctionSolver(context, survival: false);
}
