using System.Text;

namespace EdgePump.Protocol.Tests;

public class ParameterTableTests
{
    [Fact]
    public void Every_id_has_one_row_with_a_name_of_its_own()
    {
        Assert.Equal(Enum.GetValues<ParameterId>(), ParameterTable.All().Select(parameter => parameter.Id));
        Assert.Distinct(ParameterTable.All().Select(parameter => parameter.Name));
    }

    [Fact]
    public void The_defaults_pass_the_tables_own_checks()
    {
        var change = new SettingsChange(Settings.Defaults());

        Array.ForEach(ParameterTable.All(), parameter =>
            change.Set(parameter.Name, Settings.Defaults().Format(parameter)));

        Assert.NotNull(change.Set("station.commissioned", "on").Finish());
    }

    [Theory]
    [InlineData("control.mode", typeof(ControlMode))]
    [InlineData("valve.loop", typeof(ValveLoop))]
    [InlineData("valve.actuator", typeof(ValveActuator))]
    [InlineData("fallback.action", typeof(FallbackAction))]
    [InlineData("staging.trim", typeof(StagingTrim))]
    [InlineData("consensus.law", typeof(ConsensusLaw))]
    public void A_choices_words_are_in_the_order_of_its_enum(string name, Type choices) =>
        Assert.Equal(
            Enum.GetNames(choices).Select(word => word.ToLowerInvariant()),
            ParameterTable.Find(name).Choices());

    [Fact]
    public void A_stored_parameter_of_a_later_release_is_passed_over()
    {
        byte[] record = new RecordWriter()
            .Write(2, 2)
            .Write(999, 2)
            .WriteNumber(1)
            .Write((int)ParameterId.EndKp, 2)
            .WriteNumber(0.6)
            .ToBytes();

        Assert.Equal(
            0.6,
            SettingsRecord.Read(record, new SettingsChange(Settings.Defaults())).Finish().Number(ParameterId.EndKp));
    }

    [Fact]
    public void The_reference_page_is_the_table()
    {
        string path = Repository.PathOf("docs/technician/parameters.md");
        if (Environment.GetEnvironmentVariable("EDGEPUMP_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(path, ReferencePage());
        }

        Assert.Equal(ReferencePage(), File.ReadAllText(path).ReplaceLineEndings("\n"));
    }

    private static string ReferencePage()
    {
        var page = new StringBuilder(
            """
            # Parameters

            <!-- Made from the parameter table: EDGEPUMP_UPDATE_DOCS=1 dotnet test tests/EdgePump.Protocol.Tests -->

            This page lists every setting of a station, with its unit, range and default. [Control](control.md) explains
            how the settings work together, and [Commissioning](commissioning.md) which ones to set first.

            Change them with `edgepump station set`, the dashboard or [`config/set`](../integrator/mqtt.md#configset).
            This command makes the station `north` raise its pressure alarms at 4 m from the setpoint:

            ```sh
            edgepump station set north alarm.band_m=4
            ```

            ```text
              parameter      now   new   unit   class
            ────────────────────────────────────────────
              alarm.band_m     5     4   m      tuning

            Applied as revision 1. 'edgepump station undo north' takes it back.
            ```

            If any value is outside its range, the station refuses the whole change and says why.

            Any authorised technician may change a parameter of the `tuning` class. One of the `protection` class needs
            the station's commissioning key, unless the station was provisioned to allow such changes remotely.
            Pressures are in metres of water, and numbers are kept to nine decimals.

            """.ReplaceLineEndings("\n"));
        var groups = ParameterTable.All().GroupBy(parameter => parameter.Name.Split('.')[0]);
        foreach (var group in groups.OrderBy(group => group.Key, StringComparer.Ordinal))
        {
            page.Append("\n## ")
                .Append(group.Key)
                .Append("\n\n| Name | Unit | Range | Default | Class | Meaning |\n|---|---|---|---|---|---|\n");
            foreach (Parameter p in group)
            {
                page.AppendJoin(
                        " | ", $"| `{p.Name}`", p.Unit, Range(p), Settings.Defaults().Format(p), p.ClassName,
                        p.Meaning)
                    .Append(" |\n");
            }
        }

        return page.ToString();
    }

    private static string Range(Parameter parameter) => parameter.Kind switch
    {
        ParameterKind.Flag => "true, false",
        ParameterKind.Choice => string.Join(", ", parameter.Choices()),
        ParameterKind.Text => $"text, up to {parameter.Max}",
        _ => $"{NumberText.Format(parameter.Min)} to {NumberText.Format(parameter.Max)}",
    };
}
