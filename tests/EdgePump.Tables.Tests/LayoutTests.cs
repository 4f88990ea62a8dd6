using static EdgePump.Tables.Tests.Sample;

namespace EdgePump.Tables.Tests;

public sealed class LayoutTests
{
    [Theory]
    [InlineData("id,x,y\nA,1.5,2\nB,3,4000")]
    [InlineData("Y ;X ;ID \r\n2;1,5;A\r\n4000;3;B\r\n;;\r\n")]
    [InlineData("id\tx (m)\ty [m]\tnote\rA\t1,5\t2\t6\" main\r\r   \rB\t3\t4.000\t\r")]
    [InlineData("\"id\", \"x\", \"y\",\n\"A\", \"1.5\", \"2\",\n\"B\", \"3\", \"4,000\",")]
    [InlineData("sep=;\nid;x;y\nA;1,5;2\nB;3;4\u00A0000")]
    [InlineData("Sensors, north zone\n\nid,x,y\nA,1.5,2\nB,3,4e3\nTotal,4.5,4002")]
    [InlineData("Exported,2024-03-01\nRows,2\n\nid,x,y\nA,1.5,2\nB,3,4000")]
    [InlineData("Sensor,Place,\nid,x,y\n,m,m\nA,1.5,2\nB,３,4000")]
    [InlineData("```csv\n# id,x,y\nA,1.5,2\n# moved in May\nB,3,4000\n```")]
    [InlineData("id,x,y\nA,1.5,2\nid,x,y\nB,3,4000")]
    [InlineData("A,1.5,2\nB,3,4000")]
    public void A_sensor_list_reads_the_same_however_it_was_saved(string text)
    {
        UserTable table = Table(text).WithDefaultHeaders("id", "x", "y");
        Assert.Equal(["A", "B"], table.Column("sensor", "id").RequiredTexts());
        Assert.Equal([1.5, 3], table.Column("x").Metres());
        Assert.Equal([2.0, 4000], table.Column("y").RequiredNumbers());
    }

    [Theory]
    [InlineData("id,node\nP1,J-1\nP2,J-2")]
    [InlineData("Loggers\nSite,North\n\nNode,Id\nJ-1,P1\nJ-2,P2")]
    [InlineData("P1,J-1\nP2,J-2")]
    public void A_table_of_text_alone_keeps_its_first_row(string text) =>
        Assert.Equal(["P1", "P2"], Table(text).WithDefaultHeaders("id", "node").Column("id").Texts());

    [Fact]
    public void Sensors_may_be_named_by_number() =>
        Assert.Equal(["101", "102"], Series("time_s,101,102\n0,5,6\n1,5,6").Columns.Select(column => column.Name));

    [Fact]
    public void Group_names_tell_repeated_column_names_apart() =>
        Assert.Equal([7.0], Table(",North,,South,\ntime,flow,head,flow,head\n0,5,6,7,8").Pick("south flow").Numbers());

    [Theory]
    [InlineData("", "the file is empty")]
    [InlineData("id,x\n", "no rows of data")]
    [InlineData("id,y\nA,1", "no column 'x'. Line 1 has 1 'id', 2 'y'")]
    [InlineData("id,x,X\nA,1,2", "columns 2 and 3 are both called 'x'")]
    [InlineData("Title\n\nid,x\nA,1\n\nB,about 2\nC,3\nD,4", "line 6: 'about 2' in column 'x' is not a number")]
    [InlineData("id,x\nA,about 1\nB,2\nC,3", "line 2: 'about 1' in column 'x' is not a number")]
    [InlineData("id,x\nA,1\nB,\nC,3", "line 3: column 'x' has no value")]
    [InlineData("id,x\nA,1\nB,2,5\nC,3", "line 3: 3 cells under 2 column names")]
    [InlineData("id,x\nA,1\n\"B,2\nC,3\n", "line 3: a quote opens here")]
    [InlineData("id;x\nA;950\nB;1.234", "line 3: '1.234' in column 'x' can be 1.234 or 1234. Use --decimal-mark")]
    [InlineData("id,x\nA,\"1,234\"", "can be 1234 or 1.234")]
    public void A_fault_is_named_with_its_place(string text, string expected) =>
        Assert.Contains(expected, Refusal(() => Table(text).Column("x").RequiredNumbers()));

    [Fact]
    public void The_decimal_mark_option_settles_thousands() =>
        Assert.Equal([950.0, 1234], Table("id;x\nA;950\nB;1.234", new() { DecimalMark = ',' }).Column("x").Numbers());

    [Fact]
    public void A_loggers_three_decimals_are_read_and_the_reading_is_told()
    {
        UserTable table = Table("t;p\n0;45,123\n1;45,200");
        Assert.Equal([45.123, 45.2], table.Column("p").Numbers());
        Assert.Contains("--decimal-mark", Assert.Single(table.Warnings));
    }

    [Fact]
    public void What_historians_write_for_no_reading_is_a_gap() =>
        Assert.Equal(
            5,
            Table("t,p\n0,NaN\n1,\n2,#N/A\n3,I/O Timeout\n4,inf\n5,1").Column("p").Numbers().Count(double.IsNaN));

    [Theory]
    [InlineData("P1", 2)]
    [InlineData("P1 (bar)", 20.394)]
    [InlineData("P1（MPa）", 203.943)]
    [InlineData("P1_kPa", 0.204)]
    [InlineData("P1 [psi]", 1.406)]
    [InlineData("P1 (mH₂O)", 2)]
    public void Pressure_comes_out_in_metres(string header, double expectedM) =>
        Assert.Equal(expectedM, Table($"time,{header}\n0,2").Column("p1").Metres()[0], 3);

    [Fact]
    public void Flow_comes_out_in_cubic_metres_an_hour_and_is_not_taken_for_pressure()
    {
        UserTable table = Table("time,a (L/s),b (m³/d),c\n,,,gpm\n0,10,48,100");
        Assert.Equal([36, 2, 22.712], table.Columns.Skip(1).Select(column => Math.Round(column.FlowsM3h()[0], 3)));
        Assert.Contains("'L/s' in column 'a (L/s)' is not a unit of pressure", Refusal(table.Column("a").Metres));
    }

    [Fact]
    public void A_name_guarded_against_spreadsheets_reads_back() =>
        Assert.Equal(["=A", "'B"], Table("id,x\n'=A,1\n'B,2").Column("id").Texts());

    [Fact]
    public void Too_many_columns_are_refused() =>
        Assert.Contains("at most 4096 columns", Refusal(() => Table(string.Join(',', Enumerable.Range(0, 5000)))));
}
