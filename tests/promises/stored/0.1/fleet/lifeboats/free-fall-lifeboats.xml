<?xml version="1.0" encoding="UTF-8"?>
<!-- A free-fall lifeboat. The layout of the tree is our own.
     Each probability is for one launch of new gear on a typically kept ship, and is assumed.
     An event whose name ends in Corroded, Cracked or Worn grows more likely with age. -->
<opsa-mef>
  <define-fault-tree name="FreeFallLifeboat">
    <define-gate name="LaunchFails">
      <label>The lifeboat is not launched safely</label>
      <or>
        <gate name="StaysOnRamp"/>
        <gate name="Boat"/>
        <basic-event name="LashingLeftOn"/>
      </or>
    </define-gate>
    <define-gate name="StaysOnRamp">
      <label>Neither way of launching works</label>
      <and>
        <gate name="NoFreeFall"/>
        <gate name="NoLowering"/>
      </and>
    </define-gate>
    <define-gate name="NoFreeFall">
      <label>It does not fall</label>
      <or>
        <gate name="NoRelease"/>
        <basic-event name="RampCorroded"/>
        <basic-event name="RollersWorn"/>
      </or>
    </define-gate>
    <define-gate name="NoRelease">
      <label>Release mechanism</label>
      <or>
        <basic-event name="HookCorroded"/>
        <gate name="NoPressure"/>
      </or>
    </define-gate>
    <define-gate name="NoPressure">
      <label>Both release pumps fail</label>
      <and>
        <basic-event name="MainPumpWorn"/>
        <basic-event name="EmergencyPumpWorn"/>
      </and>
    </define-gate>
    <define-gate name="NoLowering">
      <label>The recovery davit cannot lower it</label>
      <or>
        <basic-event name="NoPower"/>
        <basic-event name="DavitCorroded"/>
        <basic-event name="WireCorroded"/>
      </or>
    </define-gate>
    <define-gate name="Boat">
      <label>Lifeboat</label>
      <or>
        <basic-event name="BoatHullCracked"/>
        <basic-event name="SeatBeltsWorn"/>
        <basic-event name="EngineWorn"/>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="LashingLeftOn"><label>lashings</label><float value="0.001"/></define-basic-event>
    <define-basic-event name="RampCorroded"><label>ramp</label><float value="0.001"/></define-basic-event>
    <define-basic-event name="RollersWorn"><label>ramp rollers</label><float value="0.002"/></define-basic-event>
    <define-basic-event name="HookCorroded"><label>release hook</label><float value="0.002"/></define-basic-event>
    <define-basic-event name="MainPumpWorn"><label>main release pump</label><float value="0.01"/></define-basic-event>
    <define-basic-event name="EmergencyPumpWorn"><label>emergency release pump</label><float value="0.02"/></define-basic-event>
    <define-basic-event name="NoPower"><label>power for the davit</label><float value="0.4"/></define-basic-event>
    <define-basic-event name="DavitCorroded"><label>recovery davit</label><float value="0.002"/></define-basic-event>
    <define-basic-event name="WireCorroded"><label>recovery wire</label><float value="0.002"/></define-basic-event>
    <define-basic-event name="BoatHullCracked"><label>hull and canopy</label><float value="0.0005"/></define-basic-event>
    <define-basic-event name="SeatBeltsWorn"><label>seats and belts</label><float value="0.0005"/></define-basic-event>
    <define-basic-event name="EngineWorn"><label>engine</label><float value="0.002"/></define-basic-event>
  </model-data>
</opsa-mef>
