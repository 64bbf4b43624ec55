namespace Ramify.Evaluation;

internal sealed class RateProgram
{
    public static double[] ColumnValues(Model model, int column) => throw new NotImplementedException();
}
