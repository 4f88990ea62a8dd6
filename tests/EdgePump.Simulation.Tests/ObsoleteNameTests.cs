namespace EdgePump.Simulation.Tests;

#pragma warning disable CS0618

public class ObsoleteNameTests
{
    [Fact]
    public void The_control_room_forwards_to_the_simulated_scada()
    {
        var simulator = new Simulator(Samples.Quiet);
        ControlRoom room = simulator.RunUntil(0).ControlRoom;
        room.Set("main", ("end.kp", 0.5));
        room.Command("main", "stop");
        simulator.RunFor(5);

        Assert.Equal([true, true], room.Answers.Select(answer => answer.IsOk));
        Assert.Same(simulator.Scada.Events, room.Events);
        Assert.Equal(simulator.Scada.TopicOf("main", "event"), room.TopicOf("main", "event"));

        room.HasCompanion = false;
        room.ClockErrorS = 3;
        room.Forget();
        Assert.Equal((false, 3), (simulator.Scada.ActsAsCompanion, simulator.Scada.ClockErrorS));
        Assert.Empty(simulator.Scada.Answers);
    }
}
