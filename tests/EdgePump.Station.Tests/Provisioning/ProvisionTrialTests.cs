using EdgePump.Station.Tests.Link;

namespace EdgePump.Station.Tests.Provisioning;

public class ProvisionTrialTests
{
    private readonly LinkRig _rig = new LinkRig().Run(31);

    [Fact]
    public void A_mistyped_network_reverts_by_itself_and_stays_reverted()
    {
        _rig.Boot(LinkRig.Settings("plnat"));
        Assert.Equal(0, _rig.Run(175).Link.Session);

        Assert.Equal(1, _rig.Run(3600).Link.Session);
        Assert.Equal("plant", _rig.Trial.InUse.WifiSsid);
        Assert.Contains("Going back to the previous network settings.", _rig.Log);
    }

    [Fact]
    public void Power_cuts_during_the_trial_do_not_lose_the_way_back()
    {
        for (int cut = 0; cut < 5; cut++)
        {
            _rig.Boot(LinkRig.Settings("plnat"));
            _rig.Run(30);
        }

        Assert.Equal(1, _rig.Run(220).Link.Session);
    }

    [Fact]
    public void Settings_that_hang_the_board_until_it_is_reset_are_not_tried_first_again()
    {
        _rig.Boot(LinkRig.Settings("plnat"));
        _rig.Run(30).Boot(LinkRig.Settings("plnat"));

        Assert.Equal(1, _rig.Run(1).Link.Session);
    }

    [Fact]
    public void A_broker_that_accepts_and_drops_at_once_proves_nothing()
    {
        _rig.WorkingSsid = "new plant";
        _rig.Boot(LinkRig.Settings("new plant"));

        _rig.Run(300, () => _rig.IsConnected = false);

        Assert.Contains("Going back to the previous network settings.", _rig.Log);
    }

    [Fact]
    public void Settings_delivered_ahead_of_a_network_change_take_over_when_it_comes()
    {
        _rig.Boot(LinkRig.Settings("new plant"));
        _rig.Run(3600);
        _rig.WorkingSsid = "new plant";
        _rig.IsConnected = false;

        Assert.Equal(2, _rig.Run(250).Link.Session);
        Assert.Equal("new plant", _rig.Trial.InUse.WifiSsid);
    }

    [Fact]
    public void Settings_that_have_worked_are_kept_through_an_outage()
    {
        _rig.WorkingSsid = "new plant";
        _rig.Boot(LinkRig.Settings("new plant"));
        _rig.Run(31);
        _rig.WorkingSsid = "plant";
        _rig.IsConnected = false;

        Assert.Equal(0, _rig.Run(3600).Link.Session);
    }

    [Fact]
    public void A_board_moved_to_another_station_does_not_go_back()
    {
        _rig.Boot(LinkRig.Settings("elsewhere", station: "south"));

        Assert.Equal(0, _rig.Run(3600).Link.Session);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(150)]
    public void A_file_cut_short_leaves_the_settings_that_worked(int length)
    {
        _rig.Boot(LinkRig.Settings("other")[..length]);

        Assert.Equal(1, _rig.Run(1).Link.Session);
        Assert.Contains(_rig.Log, line => line.StartsWith("provision.json is ignored", StringComparison.Ordinal));
    }

    [Fact]
    public void Restarts_and_reconnections_do_not_wear_the_flash()
    {
        _rig.Boot(LinkRig.Settings("plant"));
        _rig.Run(100, () => _rig.IsConnected = false);

        Assert.Equal(1, _rig.FlashWrites);
    }

    [Fact]
    public void Worn_flash_does_not_cost_the_connection() =>
        Assert.Equal(1, new LinkRig { IsFlashWorn = true }.Run(40).Link.Session);

    [Fact]
    public void A_new_board_has_no_identity()
    {
        _rig.Slots.Clear();
        _rig.Boot(null);

        Assert.Null(_rig.Trial);
    }
}
