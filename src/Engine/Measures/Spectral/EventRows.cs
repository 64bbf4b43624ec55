using Ramify.Linear;
using Ramify.Models;

namespace Ramify.Measures;

/// <summary>The events of each type, and the pattern of Omega as the sparse solvers want it.</summary>
internal sealed class EventRows
{
    private readonly int[] _start, _events;

    private EventRows(EventTable events)
    {
        Pattern = new SparsePattern(events.Pattern.RowStart, events.Pattern.Column);
        (_start, _events) = (new int[events.TypeCount + 1], new int[events.Count]);
        foreach (int source in events.Source)
        {
            _start[source + 1]++;
        }

        for (int i = 0; i < events.TypeCount; i++)
        {
            _start[i + 1] += _start[i];
        }

        int[] next = [.. _start];
        for (int e = 0; e < events.Count; e++)
        {
            _events[next[events.Source[e]]++] = e;
        }
    }

    public SparsePattern Pattern { get; }

    public ReadOnlySpan<int> this[int type] => _events.AsSpan(_start[type].._start[type + 1]);

    public static EventRows Of(EventTable events) => events.Derived(static events => new EventRows(events));
}

/// <summary>The slot of the pattern in which each event puts its parent, and each of its children, for matrices that keep the two apart.</summary>
internal sealed class EventSlots
{
    private EventSlots(EventTable events)
    {
        (Target, Child) = (new int[events.Count], new int[events.ChildType.Length]);
        for (int e = 0; e < events.Count; e++)
        {
            Target[e] = events.Target[e] == EventTable.Dead ? EventTable.Dead : events.Pattern.Slot(events.Source[e], events.Target[e]);
            for (int c = events.ChildStart[e]; c < events.ChildStart[e + 1]; c++)
            {
                Child[c] = events.Pattern.Slot(events.Source[e], events.ChildType[c]);
            }
        }
    }

    public int[] Target { get; }

    public int[] Child { get; }

    public static EventSlots Of(EventTable events) => events.Derived(static events => new EventSlots(events));
}
