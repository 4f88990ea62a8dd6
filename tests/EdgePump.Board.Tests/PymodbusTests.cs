using System.Diagnostics;
using EdgePump.Control;
using EdgePump.Linux;
using EdgePump.Protocol;
using EdgePump.Station.Modbus;

namespace EdgePump.Board.Tests;

/// <summary>The master and the Linux serial port, against pymodbus across a pair of pseudo-terminals.</summary>
public sealed class PymodbusTests : IDisposable
{
    private const string Python = "/usr/bin/python3";
    private const string AbbMap = "1 2 4 5 0x047F 0x0004";

    private readonly TempFolder _folder = new();
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly LinuxSerialLine _line;
    private readonly ModbusDrives _drives;
    private ChildProcess? _cable;
    private ChildProcess? _server;

    public PymodbusTests()
    {
        _line = new LinuxSerialLine(_folder.PathOf("master"));
        _drives = new ModbusDrives(_line, 0);
    }

    public void Dispose()
    {
        _line.Dispose();
        _server?.Dispose();
        _cable?.Dispose();
        _folder.Dispose();
    }

    [SkippableTheory]
    [InlineData("abb_drives", AbbMap, "8 2 12500", "8 1 1150")]
    [InlineData("danfoss_fc", "50000 50010 50200 50210 0x047C 0x0800", "8 50010 10240", "8 50000 1084")]
    public async Task Two_drives_run_at_their_own_speeds_and_stop_while_a_third_is_missing(
        string profile, string map, string reference, string stop)
    {
        await PlugInAsync(map);
        Configure(profile, pumps: 3);
        _drives.Command(0, true, 75);
        _drives.Command(1, true, 62.5);
        await ExchangeUntilAsync(() => _drives.ReadSpeedPct(0) == 75 && _drives.ReadSpeedPct(1) == 62.5, "both speeds");
        await ExchangeUntilAsync(
            () => _drives.ReadStatus(1) == DriveStatus.Running && _drives.ReadStatus(2) == DriveStatus.Unreachable,
            "statuses");
        await ExchangeUntilAsync(() => _server.OutputLines.Contains(reference), $"the write {reference}");

        _drives.Command(1, false, 0);
        await ExchangeUntilAsync(() => _server.OutputLines.Contains(stop), $"the write {stop}");
        await ExchangeUntilAsync(
            () => _drives.ReadStatus(1) == DriveStatus.Stopped && _drives.ReadStatus(0) == DriveStatus.Running,
            "the second drive to stop, and the first to run on");
    }

    [SkippableTheory]
    [InlineData("abb_drives", "abb_acs580", AbbMap + " 20228:low:71234 20214:low:120050")]
    [InlineData(
        "danfoss_fc", "danfoss_fc202", "50000 50010 50200 50210 0x047C 0x0800 16100:high:71234 16140:high:120050")]
    public async Task One_drive_gives_its_power_and_current_while_another_refuses_them_and_runs_on(
        string profile, string readings, string map)
    {
        await PlugInAsync(map);
        Configure(profile, pumps: 2, readings: readings);
        _drives.Command(1, true, 60);
        await ExchangeUntilAsync(() => _drives.ReadStatus(1) == DriveStatus.Running, "the second drive to run");
        _drives.Command(0, true, 75);

        await ExchangeUntilAsync(() => _drives.ReadPowerKw(0) + _drives.ReadCurrentA(0) > 0, "both readings");

        Assert.Equal(712.34, _drives.ReadPowerKw(0), 6);
        Assert.Equal(1200.5, _drives.ReadCurrentA(0), 6);
        Assert.Equal((DriveStatus.Running, double.NaN), (_drives.ReadStatus(1), _drives.ReadPowerKw(1)));
    }

    [SkippableFact]
    public async Task The_wrong_makers_map_is_refused_and_writes_nothing()
    {
        await PlugInAsync(AbbMap);

        // So long that only the server's exception reply can end the wait.
        Configure("danfoss_fc", pumps: 1, timeoutS: "5", retries: "10");
        _drives.Command(0, true, 75);
        await ExchangeUntilAsync(() => _drives.ReadStatus(0) == DriveStatus.Unreachable, "the refusal", limitS: 50);

        Assert.Equal(["ready"], _server.OutputLines);
    }

    [SkippableFact]
    public async Task An_adapter_that_is_pulled_out_and_plugged_in_again_resumes()
    {
        await PlugInAsync(AbbMap);
        Configure("abb_drives", pumps: 1);
        _drives.Command(0, true, 75);
        await ExchangeUntilAsync(() => _drives.ReadStatus(0) == DriveStatus.Running, "the drive to run");

        _server.Dispose();
        _cable.Dispose();
        await ExchangeUntilAsync(() => _drives.PortFault is not null, "the port to fail");
        Assert.Equal(DriveStatus.Unreachable, _drives.ReadStatus(0));

        await PlugInAsync(AbbMap);
        await ExchangeUntilAsync(() => _drives.ReadStatus(0) == DriveStatus.Running, "the drive to run again");
    }

    // A pseudo-terminal has no parity.
    private void Configure(
        string profile, int pumps, string timeoutS = "0.3", string retries = "2", string readings = "none") =>
        _drives.Configure(new SettingsChange(Settings.Defaults())
            .Set("drive.kind", "modbus").Set("modbus.profile", profile).Set("modbus.first_address", "7")
            .Set("modbus.parity", "none").Set("modbus.readings", readings)
            .Set("pump.count", $"{pumps}").Set("modbus.timeout_s", timeoutS).Set("modbus.retries", retries).Finish());

    private async Task PlugInAsync(string map)
    {
        string socat = Prerequisite.Program("socat");
        Prerequisite.Require(
            Directory.Exists("/usr/lib/python3/dist-packages/pymodbus"),
            "python3-pymodbus is not installed.");
        string[] ends = [_folder.PathOf("master"), _folder.PathOf("drives")];
        Array.ForEach(ends, File.Delete);
        _cable = new ChildProcess(socat, [.. ends.Select(end => $"pty,raw,echo=0,link={end}")]);
        await Wait.UntilAsync(() => ends.All(File.Exists), "the pseudo-terminals");
        _server = new ChildProcess(
            Python, [Repository.PathOf("tests/EdgePump.Board.Tests/pymodbus_drives.py"), ends[1], .. map.Split(' ')]);
        await Wait.UntilAsync(() => _server.HasExited || _server.OutputLines.Contains("ready"), "pymodbus to start");
        Assert.False(_server.HasExited, string.Join('\n', _server.ErrorLines));
    }

    private Task ExchangeUntilAsync(Func<bool> condition, string what, double limitS = 120) => Wait.UntilAsync(
        () =>
        {
            long nowUs = _clock.ElapsedMilliseconds * 1000;
            _drives.Poll(nowUs);
            _drives.Exchange(nowUs);
            return condition();
        },
        what,
        limitS);
}
