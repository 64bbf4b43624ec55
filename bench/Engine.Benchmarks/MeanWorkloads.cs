using Ramify.Evaluation;
using Ramify.IO;
using Ramify.Lanes;
using Ramify.Linear;
using Ramify.Measures;
using Ramify.Models;

namespace Ramify.Benchmarks;

/// <summary>The kernels of the means, and the costs from which --method auto chooses.</summary>
internal sealed class MeanWorkloads : IWorkloadSource
{
    private const int Terms = 36;

    public IEnumerable<Workload> Workloads() =>
    [
        new("kernel/series/product", () => Lane.Run(Lane.BestWidth, new Kernel(adjoint: false))) { Guarded = true },
        new("kernel/series/adjoint", () => Lane.Run(Lane.BestWidth, new Kernel(adjoint: true))) { Guarded = true },
        new("measure/size/us-counties/64-starts", () => Starts(lanes: true)),
        new("measure/size/us-counties/64-starts/no-lanes", () => Starts(lanes: false)),
        .. from example in new[] { "toy", "us-flu" }
           from method in new[] { "sparse", "dense", "sparse-wide", "dense-wide" }
           select new Workload($"measure/crossover/{example}/{method}", () => Crossover(example, method)),
    ];

    /// <summary>Its items are the estimated microseconds, so a right estimate shows as 1 us.</summary>
    private static Trial Crossover(string example, string method)
    {
        Generator a = Load(example);
        var problem = new FlowProblem(a, Founders.One(0), [.. Enumerable.Repeat(1.0, a.Size)], 1000 / a.Norm, 0, Differentiated: true);
        bool wide = method.EndsWith("wide", StringComparison.Ordinal), dense = method.StartsWith("dense", StringComparison.Ordinal);
        return new Trial(() => _ = dense ? new Squaring(a, problem.Time, SolveOptions.Default, wide ? null : new UnderflowGuard(false)).Solve(problem)
            : wide ? new LongSeries<Wide>(problem, new UnderflowGuard(false), SolveOptions.Default).Solve()
            : new LongSeries<Lane64>(problem, new UnderflowGuard(false), SolveOptions.Default).Solve())
        {
            Items = (int)(1e6 * (dense ? Squaring.Seconds(a, problem.Time, true, wide) : LongSeries.Seconds(problem, wide))),
        };
    }

    private static Trial Starts(bool lanes)
    {
        Model model = ModelFile.Load(Inputs.Data("us-counties/model.toml"));
        IReadOnlyList<Query> queries = Query.Combine(model, ["size"], [.. model.Types.Take(64)], times: [60]);
        var options = new SolveOptions { Threads = 1, WithRespectTo = ["contact"], LaneWidth = lanes ? Lane.BestWidth : 1 };
        return new Trial(() => model.Sensitivity(queries, options)) { Items = queries.Count };
    }

    private static Generator Load(string example)
    {
        Model model = ModelFile.Load(Inputs.Example(example));
        var point = new PointEvaluator(model, ParameterSet.None(model), SolveOptions.Default);
        point.Load();
        return new Generator(model.Events, point.Rates.ToArray());
    }

    /// <summary>The forward or the backward pass of a series on us-flu, in every lane.</summary>
    private sealed unsafe class Kernel(bool adjoint) : ILaneJob<Trial>
    {
        public Trial Run<T>()
            where T : unmanaged, ILane<T>
        {
            Generator a = Load("us-flu");
            var matrix = new SeriesMatrix<T>(a.Events);
            Array.ConvertAll(a.Entries, T.Of).CopyTo(matrix.Entries.Span);
            matrix.Shift(T.Of(a.Shift), T.Of(1 / a.Norm));
            var powers = new AlignedArray<T>((Terms + 1) * a.Size);
            powers.Span.Fill(T.Of(1));
            var backward = new SeriesAdjoint<T>(matrix);
            return new Trial(adjoint ? Backward : Forward) { Flops = (adjoint ? 4.0 : 2.0) * Terms * a.Pattern.Slots * T.Width };

            void Forward()
            {
                for (int k = 0; k < Terms; k++)
                {
                    matrix.Multiply(powers.Pointer + (k * a.Size), powers.Pointer + ((k + 1) * a.Size));
                }
            }

            void Backward()
            {
                backward.Begin();
                for (int k = Terms; k >= 0; k--)
                {
                    backward.Step();
                    backward.Left[0] += T.Of(1);
                    if (k > 0)
                    {
                        backward.Pair(powers.Pointer + ((k - 1) * a.Size));
                    }
                }

                backward.Flush();
            }
        }
    }
}
