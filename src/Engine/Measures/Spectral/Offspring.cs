namespace Ramify.Measures;

internal sealed class Offspring() : Measure("offspring", "mean number of own children", Takes.Start | Takes.At)
{
    public override IPointSolver CreateSolver(SolverContext context) => throw new NotImplementedException();
}
