using System.Runtime.CompilerServices;
using Ramify.Integration;
using Ramify.Lanes;
using Ramify.Models;

namespace Ramify.Generating;

/// <summary>Nearly all events of a network are of the first three kinds, each of which costs one multiplication.</summary>
internal enum EventKind
{
    Move,
    Death,

    /// <summary>The parent stays as it is, and has one child.</summary>
    Birth,
    Other,
}

/// <summary>The events that change something, sorted by the type that acts and then by kind.</summary>
internal sealed class EventRows
{
    private const int Kinds = 4;
    private readonly int[] _start;

    [MethodImpl(Octet.Kernel)]
    private EventRows(EventTable events)
    {
        _start = new int[(Kinds * events.TypeCount) + 1];
        int[] row = new int[events.Count];
        for (int e = 0; e < row.Length; e++)
        {
            int source = events.Source[e], target = events.Target[e], litter = events.Litter(e);
            EventKind kind = litter == 0 ? (target == EventTable.Dead ? EventKind.Death : EventKind.Move) : litter == 1 && target == source ? EventKind.Birth : EventKind.Other;
            row[e] = litter == 0 && target == source ? -1 : (Kinds * source) + (int)kind;
            _start[Math.Max(row[e], 0)] += row[e] < 0 ? 0 : 1;
            Partials += kind == EventKind.Other ? 1 + events.ChildStart[e + 1] - events.ChildStart[e] : 0;
        }

        for (int k = 1; k < _start.Length; k++)
        {
            _start[k] += _start[k - 1];
        }

        (Event, Partner) = (new int[_start[^1]], new int[_start[^1]]);
        for (int e = row.Length - 1; e >= 0; e--)
        {
            if (row[e] >= 0)
            {
                int k = --_start[row[e]];
                (Event[k], Partner[k]) = (e, row[e] % Kinds == (int)EventKind.Birth ? events.ChildType[events.ChildStart[e]] : events.Target[e]);
            }
        }
    }

    /// <summary>The event at each position.</summary>
    public int[] Event { get; }

    /// <summary>The child of a birth, and otherwise the target.</summary>
    public int[] Partner { get; }

    /// <summary>The parents and kinds of child in all events of the last kind.</summary>
    public int Partials { get; }

    public static EventRows Of(EventTable events) => events.Derived(static events => new EventRows(events));

    [MethodImpl(Lane.Inline)]
    public int First(int type, EventKind kind) => _start[(Kinds * type) + (int)kind];

    [MethodImpl(Lane.Inline)]
    public int End(int type, EventKind kind) => _start[(Kinds * type) + (int)kind + 1];
}
