<?xml version="1.0" encoding="UTF-8"?>
<!-- A davit-launched lifeboat, with the seven components that SAFEPEC names.
     Each probability is for one launch of new gear on a typically kept ship, and is assumed.
     An event whose name ends in Corroded, Cracked or Worn grows more likely with age. -->
<opsa-mef>
  <define-fault-tree name="DavitLifeboat">
    <define-gate name="LaunchFails">
      <label>The lifeboat is not launched safely</label>
      <or>
        <gate name="Davits"/>
        <gate name="ReleaseGear"/>
        <gate name="Winch"/>
        <gate name="FallsAndBlocks"/>
        <gate name="TricingAndBowsing"/>
        <gate name="Boat"/>
        <gate name="FallWires"/>
      </or>
    </define-gate>
    <define-gate name="Davits">
      <label>Davits</label>
      <or>
        <basic-event name="DavitCorroded"/>
        <basic-event name="DavitCracked"/>
      </or>
    </define-gate>
    <define-gate name="ReleaseGear">
      <label>Release mechanism</label>
      <or>
        <basic-event name="HookWorn"/>
        <basic-event name="ReleaseCableCorroded"/>
        <gate name="EarlyRelease"/>
      </or>
    </define-gate>
    <define-gate name="EarlyRelease">
      <label>The hooks open above the water</label>
      <and>
        <basic-event name="HookNotReset"/>
        <basic-event name="InterlockWorn"/>
      </and>
    </define-gate>
    <define-gate name="Winch">
      <label>Winch</label>
      <or>
        <basic-event name="BrakeWorn"/>
        <gate name="NoLowering"/>
      </or>
    </define-gate>
    <define-gate name="NoLowering">
      <label>The brake cannot be lifted</label>
      <and>
        <basic-event name="RemoteControlWorn"/>
        <basic-event name="BrakeLeverCorroded"/>
      </and>
    </define-gate>
    <define-gate name="FallsAndBlocks">
      <label>Falls, sheaves and blocks</label>
      <or>
        <basic-event name="SheaveCorroded"/>
        <basic-event name="LinkCracked"/>
      </or>
    </define-gate>
    <define-gate name="TricingAndBowsing">
      <label>Tricing and bowsing</label>
      <or>
        <basic-event name="PendantWorn"/>
        <basic-event name="BowsingMisrigged"/>
      </or>
    </define-gate>
    <define-gate name="Boat">
      <label>Lifeboat</label>
      <or>
        <basic-event name="BoatHullCracked"/>
        <basic-event name="EngineWorn"/>
      </or>
    </define-gate>
    <define-gate name="FallWires">
      <label>Fall wires</label>
      <or>
        <basic-event name="ForwardWireCorroded"/>
        <basic-event name="AftWireCorroded"/>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="DavitCorroded"><label>davit arms and seats</label><float value="0.0005"/></define-basic-event>
    <define-basic-event name="DavitCracked"><label>davit welds</label><float value="0.0002"/></define-basic-event>
    <define-basic-event name="HookWorn"><label>release hooks</label><float value="0.003"/></define-basic-event>
    <define-basic-event name="ReleaseCableCorroded"><label>release cables</label><float value="0.001"/></define-basic-event>
    <define-basic-event name="HookNotReset"><label>resetting of the hooks</label><float value="0.02"/></define-basic-event>
    <define-basic-event name="InterlockWorn"><label>hydrostatic interlock</label><float value="0.03"/></define-basic-event>
    <define-basic-event name="BrakeWorn"><label>winch brake</label><float value="0.002"/></define-basic-event>
    <define-basic-event name="RemoteControlWorn"><label>remote control wire</label><float value="0.02"/></define-basic-event>
    <define-basic-event name="BrakeLeverCorroded"><label>brake lever</label><float value="0.005"/></define-basic-event>
    <define-basic-event name="SheaveCorroded"><label>sheaves and blocks</label><float value="0.0006"/></define-basic-event>
    <define-basic-event name="LinkCracked"><label>suspension links</label><float value="0.0002"/></define-basic-event>
    <define-basic-event name="PendantWorn"><label>tricing pendants</label><float value="0.0004"/></define-basic-event>
    <define-basic-event name="BowsingMisrigged"><label>bowsing tackle</label><float value="0.001"/></define-basic-event>
    <define-basic-event name="BoatHullCracked"><label>hull and hook seats</label><float value="0.0002"/></define-basic-event>
    <define-basic-event name="EngineWorn"><label>engine</label><float value="0.0015"/></define-basic-event>
    <define-basic-event name="ForwardWireCorroded"><label>forward fall wire</label><float value="0.0005"/></define-basic-event>
    <define-basic-event name="AftWireCorroded"><label>aft fall wire</label><float value="0.0005"/></define-basic-event>
  </model-data>
</opsa-mef>
