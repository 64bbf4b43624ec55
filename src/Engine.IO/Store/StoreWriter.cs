using System.Collections.Concurrent;
using System.Numerics;
using Ramify.Linear;
using Ramify.Sweeps;

namespace Ramify.IO.Store;

/// <summary>Computes points into a store. Parts are written beside the computing, and only a few at once, which bounds the memory.</summary>
/// <param name="store">Whose manifest describes the runner's sweep.</param>
/// <param name="runner">With the manifest's block size.</param>
internal sealed class StoreWriter(StoredSweep store, SweepRunner runner)
{
    /// <summary>16 MB: enough for a part's fixed costs to vanish.</summary>
    private const long NumbersInPart = 1 << 21;
    private const long RowsInPart = 1 << 16;

    private readonly Manifest _manifest = store.Manifest;
    private readonly ConcurrentBag<PointBatch> _spare = [];
    private readonly Queue<Task> _writing = new();
    private long _saved;

    /// <summary>The points that this writer has put on the disk.</summary>
    public long Saved => Interlocked.Read(ref _saved);

    public FailureLog Failures { get; private set; }

    /// <summary>The bytes that so many points take at most, near enough.</summary>
    public static double EstimateBytes(Manifest manifest, long points)
    {
        // Doubles do not compress, and the columns that repeat keep about a twentieth of their size.
        SweepShape shape = manifest.Shape;
        double perResult = 24 + (8.0 * (shape.Varied.Count + shape.SlopeCount)) + (17.5 * shape.ParameterCount);
        return manifest.Keep == Keep.Summary ? 0 : (double)points * shape.Queries.Count * perResult;
    }

    /// <summary>Computes and saves the ranges. Whatever stops it, all that was finished is saved first, as far as the disk allows.</summary>
    public void Fill(IReadOnlyList<PointRange> ranges)
    {
        SweepShape shape = _manifest.Shape;
        long fitting = Math.Min(NumbersInPart / shape.NumbersPerPoint, RowsInPart / shape.Queries.Count);
        var cutter = new PartCutter(_manifest.Design.Count, _manifest.Keep == Keep.Summary ? long.MaxValue : 1L << BitOperations.Log2((ulong)fitting), Save);
        long wanted = ranges.Sum(range => range.Count), done = 0;
        try
        {
            runner.Run(Blocks(ranges), block => (Block: Take(block), Failures: FailureLog.Of(block)), taken =>
            {
                Failures = Failures.Then(taken.Failures);
                done += taken.Block.Points.Count;
                cutter.Add(taken.Block with { Failed = taken.Failures.Count });
                runner.Options.Progress?.Report((double)done / wanted);
            });
        }
        finally
        {
            try
            {
                cutter.Flush();
            }
            finally
            {
                Task.WhenAll(_writing).GetAwaiter().GetResult();
            }
        }
    }

    private IEnumerable<long> Blocks(IReadOnlyList<PointRange> ranges)
    {
        foreach (PointRange range in ranges)
        {
            for (long block = range.First / runner.BlockSize; block * runner.BlockSize < range.End; block++)
            {
                yield return block;
            }
        }
    }

    private Finished Take(SweepBlock block)
    {
        var points = new PointRange(block.First, block.First + block.Count);
        return _manifest.Keep == Keep.Summary
            ? new Finished(points, runner.BlockSize, 0, [], block.TakeSummary())
            : new Finished(points, runner.BlockSize, 0, [(_spare.TryTake(out PointBatch? batch) ? batch : new PointBatch(_manifest.Shape, runner.BlockSize)).CopyFrom(block)], null);
    }

    private void Save(Finished part)
    {
        int most = Math.Min(6, 2 + (runner.Options.Workers / 8));
        while (_writing.TryPeek(out Task? oldest) && (oldest.IsCompleted || _writing.Count >= most))
        {
            _writing.Dequeue().GetAwaiter().GetResult();
        }

        // A thread of its own, since the pool's may all be computing.
        _writing.Enqueue(Task.Factory.StartNew(() => Write(part), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default));
    }

    private void Write(Finished part)
    {
        DenseAlgebra algebra = DenseAlgebra.For(runner.Options.Backend);
        var seal = new Seal(_manifest.Id, part.Points.Name(_manifest.Design.Count), Manifest.ThisEngine, $"{algebra.Name} {algebra.Version}", part.Failed);
        store.Folder.AddPart(part.Points, _manifest.Design.Count, draft =>
        {
            foreach (string table in _manifest.Tables)
            {
                seal.Add(draft, table, table switch
                {
                    ValuesTable.FileName => stream => ValuesTable.Write(stream, part.Batches),
                    DerivativesTable.FileName => stream => DerivativesTable.Write(stream, part.Batches),
                    _ => stream => SummaryTable.Write(stream, part.Summary!, _manifest.Shape),
                });
            }

            seal.Write(draft);
        });
        Interlocked.Add(ref _saved, part.Points.Count);
        Array.ForEach(part.Batches, _spare.Add);
    }
}
