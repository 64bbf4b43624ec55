using Ramify.Evaluation;
using Ramify.Measures;
using Ramify.Models;

namespace Ramify;

/// <summary>
/// Answers queries about a model. Each method throws an <see cref="InputException"/> for a query or a rate that is not valid,
/// and a <see cref="NoAnswerException"/> for a value that does not exist or could not be computed.
/// </summary>
public static class Analysis
{
    /// <summary>The value alone.</summary>
    public static Result Solve(this Model model, Query query, SolveOptions? options = null) => Solve(model, [query], options)[0];

    /// <summary>The values alone, in the order asked. Queries share work, so ask for them together.</summary>
    public static IReadOnlyList<Result> Solve(this Model model, IReadOnlyList<Query> queries, SolveOptions? options = null) =>
        Answer(model, queries, ParameterSet.None(model), options ?? SolveOptions.Default);

    /// <summary>The value, with its derivative in every parameter of <see cref="SolveOptions.WithRespectTo"/>.</summary>
    public static Result Sensitivity(this Model model, Query query, SolveOptions? options = null) => Sensitivity(model, [query], options)[0];

    /// <summary>The values with their derivatives, in the order asked. Queries share work, so ask for them together.</summary>
    public static IReadOnlyList<Result> Sensitivity(this Model model, IReadOnlyList<Query> queries, SolveOptions? options = null) =>
        Answer(model, queries, ParameterSet.Select(model, options?.WithRespectTo), options ?? SolveOptions.Default);

    internal static Question[] Resolve(Model model, IReadOnlyList<Query> queries, ParameterSet reported)
    {
        Limits.Require(queries.Count, Limits.Results, "results", "Ask for fewer starts, types or times.");
        Limits.Require((double)queries.Count * reported.Count, Limits.Derivatives, "derivatives", "Ask for fewer results, or name the parameters that you need.");
        return [.. queries.Select(query => Question.Resolve(model, query))];
    }

    /// <summary>A back end that was asked for has to load, whether or not the work has a dense step.</summary>
    internal static void RequireBackend(SolveOptions options) => Linear.DenseAlgebra.For(options.Backend);

    private static Result[] Answer(Model model, IReadOnlyList<Query> queries, ParameterSet reported, SolveOptions options)
    {
        Question[] questions = Resolve(model, queries, reported);
        RequireBackend(options);
        var program = new RateProgram(model, reported, [], slopes: false);
        var results = new Result[questions.Length];

        // Each thread repeats the work that questions share, which pays only for many gradients of a model that is neither tiny nor huge.
        int events = model.Events.Count, done = 0;
        bool spread = reported.Count > 0 && options.Method != Method.Block && questions.Length >= 8 && (double)questions.Length * events > 1e5 && events < 2_000_000;
        int threads = spread ? Math.Min(options.Workers, questions.Length / 4) : 1;
        SolveOptions each = options with
        {
            Threads = threads > 1 ? 1 : options.Threads,
            Progress = threads > 1 || options.Progress is null ? null : new Relay(part => options.Progress.Report((done + part) / questions.Length)),
        };
        Workers.For(questions.Length, options with { Threads = threads }, Start, (point, q) =>
        {
            results[q] = point.Solve(questions[q]);
            options.Progress?.Report((double)Interlocked.Increment(ref done) / questions.Length);
        });
        return results;

        PointEvaluator Start()
        {
            var point = new PointEvaluator(program, each);
            point.Load();
            return point;
        }
    }

    private sealed class Relay(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
