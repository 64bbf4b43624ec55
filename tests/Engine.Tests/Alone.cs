namespace Ramify.Tests;

/// <summary>Tests that count allocations or drive the collector, and so run while no other test does.</summary>
[CollectionDefinition(nameof(Alone), DisableParallelization = true)]
public sealed class Alone;
