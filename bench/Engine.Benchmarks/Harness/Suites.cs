using BenchmarkDotNet.Attributes;

namespace Ramify.Benchmarks;

/// <summary>Hands the workloads whose names start with <paramref name="suite"/> to BenchmarkDotNet, less those that cannot run on this machine.</summary>
public abstract class Suite(string suite)
{
    private static readonly Dictionary<string, Trial?> Prepared = [];
    private Action _run = null!;

    [ParamsSource(nameof(Names))]
    public string Work { get; set; } = "";

    public IEnumerable<string> Names() =>
        Workload.All.Select(workload => workload.Name).Where(name => name.StartsWith(suite + '/', StringComparison.Ordinal) && Prepare(name) is not null);

    [GlobalSetup]
    public void SetUp() => _run = Prepare(Work)!.Run;

    [Benchmark]
    public void Run() => _run();

    internal static Trial? Prepare(string name)
    {
        if (!Prepared.TryGetValue(name, out Trial? trial))
        {
            try
            {
                trial = Workload.All.Single(workload => workload.Name == name).Prepare();
            }
            catch (UnavailableException missing)
            {
                Console.Error.WriteLine($"Skipped {name}: {missing.Message}");
            }

            Prepared[name] = trial;
        }

        return trial;
    }
}

public class KernelSuite() : Suite("kernel");

public class BackendSuite() : Suite("backend");

public class MeasureSuite() : Suite("measure");

public class SweepSuite() : Suite("sweep");
