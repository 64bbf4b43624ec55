namespace Ramify.IO.Output;

/// <summary>A result as the writers need it, wherever its numbers are kept. NaN stands for null.</summary>
internal readonly ref struct ResultView(Query query, double value, double logValue, string? note)
{
    public Query Query { get; } = query;

    public double Value { get; } = value;

    public double LogValue { get; } = logValue;

    public string? Note { get; } = note;

    public ReadOnlySpan<double> ParameterValues { get; init; }

    public ReadOnlySpan<double> Sensitivities { get; init; }

    public ReadOnlySpan<double> Elasticities { get; init; }

    public static ResultView Of(Result result) => new(result.Query, result.Value, result.LogValue, result.Note)
    {
        ParameterValues = result.ParameterValues,
        Sensitivities = result.Sensitivities,
        Elasticities = result.Elasticities,
    };
}
