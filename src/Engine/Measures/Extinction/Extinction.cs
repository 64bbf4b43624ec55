namespace Ramify.Measures;

/// <summary>The probability that the line of the founders ends.</summary>
internal sealed class Extinction() : Measure("extinction", "probability of dying out", Takes.Start)
{
    public override IPointSolver CreateSolver(SolverContext context) => new ExtinctionSolver(context, survival: false);

    public override ILaneSolver<T>? CreateLaneSolver<T>(SolverContext context) => LaneExtinction<T>.Create(context, survival: false);
}
