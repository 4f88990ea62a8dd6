using EdgePump.Companion.Dashboard.Tuning;

#pragma warning disable CS0618

namespace EdgePump.Dashboard.Tests;

public class ObsoleteStepTestRecordTests
{
    [Fact]
    public void A_record_that_a_program_makes_reads_as_in_the_release()
    {
        var record = new StepTestRecord(StartTMs: 5, SpanM: 80, Samples: [new(1, 60, 40)]);

        Assert.Equal((true, "discharge", 40), (record.IsRunning, record.Loop, record.Samples[0].OutputPct));
    }
}
