using System.Diagnostics;
using Ramify.Cli.Sweeps;
using Ramify.IO.Store;

namespace Ramify.Tests;

/// <summary>What a cluster's variables mean. scripts/test-slurm runs the real thing.</summary>
public sealed class ClusterTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    // An array is ID,MIN,MAX,COUNT.
    [Theory]
    [InlineData("auto", "2,0,3,4", "", 0, "2/4")]
    [InlineData("auto", "1,1,4,4", "", 0, "0/4")]
    [InlineData("auto", "1,0,3,4", "SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=3", 0, "5/12")]
    [InlineData("auto", "", "SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=3", 0, "2/3")]
    [InlineData("auto", "", "SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2 OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=8", 0, "5/8")]
    [InlineData("auto", "", "PMI_RANK=0 PMI_SIZE=2", 0, "0/2")]
    [InlineData("auto/8", "5,3,5,2", "", 0, "5/8")]
    [InlineData("auto/2", "1,0,1,2", "", 8, "1/2")]
    [InlineData("auto", "1,0,1,2", "", 8, "1/8 warned")]
    [InlineData("auto", "1,1,4,4", "", 8, "1/8 warned")]
    [InlineData("auto", "5,3,5,2", "", 8, "5/8 warned")]
    [InlineData("auto", "0,0,15,16", "", 8, "refused")]
    [InlineData("auto", "0,0,5,2", "", 0, "refused")]
    [InlineData("auto", "4,4,7,4", "", 0, "refused")]
    [InlineData("auto/4", "4,1,4,4", "", 0, "refused")]
    [InlineData("auto", "", "SLURM_PROCID=0 SLURM_NTASKS=4", 0, "refused")]
    [InlineData("auto/4", "", "PMI_RANK=0 PMI_SIZE=2", 0, "refused")]
    public void Auto_never_shards_differently_in_silence(string option, string array, string variables, int sharedAmong, string expected)
    {
        var folder = new StoreFolder(_scratch.Folder);
        new ShardChoice(new Shard(0, sharedAmong)).Record(folder);
        string[] names = ["ID", "MIN", "MAX", "COUNT"];
        ClusterTask task = With(string.Join(' ', names.Zip(array.Split(',', StringSplitOptions.RemoveEmptyEntries), (name, value) => $"SLURM_ARRAY_TASK_{name}={value}").Append(variables)));
        string warned = "";
        if (expected == "refused")
        {
            Assert.Throws<InputException>(() => ShardChoice.Read(option, folder, task, Assert.Fail));
        }
        else
        {
            Assert.Equal(expected, ShardChoice.Read(option, folder, task, _ => warned = " warned").Shard + warned);
        }
    }

    [Theory]
    [InlineData("", 64)]
    [InlineData("SLURM_CPUS_PER_TASK=4 SLURM_CPUS_ON_NODE=16", 4)]
    [InlineData("SLURM_CPUS_PER_TASK=128", 64)]
    [InlineData("SLURM_CPUS_ON_NODE=16", 16)]
    [InlineData("SLURM_CPUS_ON_NODE=16 SLURM_STEP_NUM_TASKS=16 SLURM_STEP_NUM_NODES=2", 2)]
    public void Threads_are_the_cpus_granted(string variables, int expected) => Assert.Equal(expected, With(variables).GrantedCpus(64));

    [SkippableFact]
    public void A_job_script_hands_every_word_on_unchanged()
    {
        Skip.IfNot(File.Exists("/bin/bash"), "Needs bash.");
        string[] words = ["beta*=1,2", "O'Hare", "$(echo a) `echo b` $HOME", "a\n#SBATCH --mem=1\n", "", "\\", "~", "{a,b}"];
        string script = _scratch.Write("job.sh", SlurmScript.Write(["printf", "%s|"], [words], _scratch["a b"], 8, 1));
        var start = new ProcessStartInfo("/bin/bash", [script]) { RedirectStandardOutput = true, RedirectStandardError = true };
        (start.Environment["SLURM_ARRAY_TASK_ID"], start.Environment["SLURM_ARRAY_TASK_MIN"]) = ("5", "0");
        Assert.Equal(["sweep", .. words, "--out", _scratch["a b"], "--shard", "5/8", ""], Process.Start(start).Finish().Succeeds().Output.Split('|'));
    }

    private static ClusterTask With(string variables) =>
        new(variables.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]).GetValueOrDefault);
}
