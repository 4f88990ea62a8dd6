using System.Diagnostics;
using System.Runtime.InteropServices;
using EdgePump.Common;

namespace EdgePump.Benchmarks.Hydraulics;

/// <summary>EPANET 2.2's native toolkit, for comparison only. EDGEPUMP_EPANET_LIBRARY names its file.</summary>
internal sealed class EpanetLibrary : IDisposable
{
    private const int DurationParameter = 0;
    private const int HeadProperty = 10;
    private const int FirstErrorCode = 100;

    private readonly nint _library = NativeLibrary.Load(
        Environment.GetEnvironmentVariable("EDGEPUMP_EPANET_LIBRARY") is { Length: > 0 } path
            ? path
            : throw new CannotCompleteException(
            "EDGEPUMP_EPANET_LIBRARY does not name EPANET 2.2's library (libepanet22.so in wntr)."));

    private delegate int Plain();

    private delegate int WithInteger(int value);

    private delegate int WithTime(out CLong timeS);

    private delegate int OpenFiles(string input, string report, string output);

    private delegate int SetTime(int parameter, CLong timeS);

    private delegate int FindNode(string id, out int index);

    private delegate int GetValue(int index, int property, out float value);

    /// <summary>Times the hydraulics alone, as solve_ms does, and gives the last heads in the file's unit.</summary>
    public (double SolveMs, double[] Heads) Solve(
        string model,
        long durationS,
        string reportPath,
        IEnumerable<string> nodeIds)
    {
        Check(Function<OpenFiles>("ENopen")(model, reportPath, ""));
        Check(Function<SetTime>("ENsettimeparam")(DurationParameter, new CLong((nint)durationS)));
        Check(Function<WithInteger>("ENsetstatusreport")(0));
        Plain open = Function<Plain>("ENopenH");
        WithInteger start = Function<WithInteger>("ENinitH");
        WithTime run = Function<WithTime>("ENrunH");
        WithTime next = Function<WithTime>("ENnextH");
        var watch = Stopwatch.StartNew();
        Check(open());
        Check(start(0));
        for (var stepS = new CLong(1); stepS.Value > 0; Check(next(out stepS)))
        {
            Check(run(out _));
        }

        watch.Stop();
        double[] heads = Heads(nodeIds);
        Check(Function<Plain>("ENcloseH")());
        Check(Function<Plain>("ENclose")());
        return (watch.Elapsed.TotalMilliseconds, heads);
    }

    public void Dispose() => NativeLibrary.Free(_library);

    private static void Check(int code)
    {
        if (code > FirstErrorCode)
        {
            throw new CannotCompleteException($"EPANET gave error {code}.");
        }
    }

    private double[] Heads(IEnumerable<string> nodeIds)
    {
        FindNode find = Function<FindNode>("ENgetnodeindex");
        GetValue value = Function<GetValue>("ENgetnodevalue");
        return [.. nodeIds.Select(id =>
        {
            Check(find(id, out int index));
            Check(value(index, HeadProperty, out float head));
            return (double)head;
        })];
    }

    private T Function<T>(string name) =>
        Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(_library, name));
}
