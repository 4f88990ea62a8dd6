namespace EdgePump.Bursts.Pipes;

/// <summary>
/// Finds the root of the branch that a point is on: the node where its fastest paths to the sensors first part.
/// On a branch without a sensor, the wave to every sensor passes through that root. All places on the branch then give
/// the same differences of arrival time, so arrival times cannot tell them apart.
/// </summary>
/// <param name="sensors">The travel times from each sensor. One that no wave from the point reaches is ignored.</param>
internal sealed class BranchRoots(TravelTimeField[] sensors)
{
    /// <summary>The paths part at the point itself, so it is on no branch.</summary>
    public const int None = -1;

    private readonly Dictionary<int, int> _rootByNode = [];

    /// <summary>The root's node, or <see cref="None"/>.</summary>
    public int RootOf(GraphPoint point)
    {
        int start = CommonNode(sensor => sensor.At(point).IsPossible, sensor => sensor.EndTowardSource(point));
        if (start == None)
        {
            return None;
        }

        if (!_rootByNode.TryGetValue(start, out int root))
        {
            root = FollowCommonPath(start);
            _rootByNode[start] = root;
        }

        return root;
    }

    private int FollowCommonPath(int node)
    {
        while (true)
        {
            int next = CommonNode(sensor => sensor.At(node).IsPossible, sensor => sensor.NextTowardSource(node));
            if (next < 0)
            {
                return node;
            }

            node = next;
        }
    }

    // The node that the paths to all reached sensors take next, if they agree on one.
    private int CommonNode(Func<TravelTimeField, bool> isReached, Func<TravelTimeField, int> nextNode)
    {
        int? common = null;
        foreach (TravelTimeField sensor in sensors)
        {
            if (isReached(sensor))
            {
                int next = nextNode(sensor);
                common ??= next;
                if (next != common)
                {
                    return None;
                }
            }
        }

        return common ?? None;
    }
}
