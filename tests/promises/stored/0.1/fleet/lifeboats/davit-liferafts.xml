<?xml version="1.0" encoding="UTF-8"?>
<!-- A davit-launched liferaft. The layout of the tree is our own.
     Each probability is for one launch of new gear on a typically kept ship, and is assumed.
     An event whose name ends in Corroded, Cracked or Worn grows more likely with age. -->
<opsa-mef>
  <define-fault-tree name="DavitLiferaft">
    <define-gate name="LaunchFails">
      <label>The liferaft is not launched safely</label>
      <or>
        <gate name="Davit"/>
        <gate name="Winch"/>
        <gate name="Hook"/>
        <basic-event name="WireCorroded"/>
        <gate name="Raft"/>
      </or>
    </define-gate>
    <define-gate name="Davit">
      <label>Davit</label>
      <or>
        <basic-event name="DavitCorroded"/>
        <basic-event name="DavitCracked"/>
        <basic-event name="SlewingGearWorn"/>
      </or>
    </define-gate>
    <define-gate name="Winch">
      <label>Winch</label>
      <or>
        <basic-event name="BrakeWorn"/>
        <basic-event name="WinchGearCorroded"/>
      </or>
    </define-gate>
    <define-gate name="Hook">
      <label>Release hook</label>
      <or>
        <basic-event name="HookWorn"/>
        <basic-event name="HookCockedEarly"/>
      </or>
    </define-gate>
    <define-gate name="Raft">
      <label>Liferaft</label>
      <or>
        <gate name="NoInflation"/>
        <gate name="BothChambers"/>
        <basic-event name="SlingsWorn"/>
      </or>
    </define-gate>
    <define-gate name="NoInflation">
      <label>It does not inflate</label>
      <or>
        <basic-event name="CylinderCorroded"/>
        <basic-event name="PainterMisrigged"/>
      </or>
    </define-gate>
    <define-gate name="BothChambers">
      <label>Both chambers leak</label>
      <and>
        <basic-event name="UpperChamberWorn"/>
        <basic-event name="LowerChamberWorn"/>
      </and>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="DavitCorroded"><label>davit arm and seat</label><float value="0.0005"/></define-basic-event>
    <define-basic-event name="DavitCracked"><label>davit welds</label><float value="0.0002"/></define-basic-event>
    <define-basic-event name="SlewingGearWorn"><label>slewing gear</label><float value="0.001"/></define-basic-event>
    <define-basic-event name="BrakeWorn"><label>winch brake</label><float value="0.0015"/></define-basic-event>
    <define-basic-event name="WinchGearCorroded"><label>winch gear</label><float value="0.0005"/></define-basic-event>
    <define-basic-event name="HookWorn"><label>release hook</label><float value="0.002"/></define-basic-event>
    <define-basic-event name="HookCockedEarly"><label>handling of the hook</label><float value="0.002"/></define-basic-event>
    <define-basic-event name="WireCorroded"><label>fall wire</label><float value="0.0005"/></define-basic-event>
    <define-basic-event name="CylinderCorroded"><label>gas cylinder</label><float value="0.001"/></define-basic-event>
    <define-basic-event name="PainterMisrigged"><label>painter</label><float value="0.002"/></define-basic-event>
    <define-basic-event name="UpperChamberWorn"><label>upper chamber</label><float value="0.01"/></define-basic-event>
    <define-basic-event name="LowerChamberWorn"><label>lower chamber</label><float value="0.01"/></define-basic-event>
    <define-basic-event name="SlingsWorn"><label>lifting slings</label><float value="0.0003"/></define-basic-event>
  </model-data>
</opsa-mef>
